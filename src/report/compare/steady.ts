// An app or a tool that runs again gives new ids and times with no change to its code.
const freshName = /(?<![A-Za-z])(?:id|at|time|timestamp|took|ms)|[a-z](?:Id|ID|At|Time|Ms)/
/** A word with a digit, a long word or a date with a time. `null` and `3 days` are none of these. */
const freshValue = /(?=[\w.:+-]*\d|[\w-]{12})[\w.:+-]+|[\w ,/]{0,30}\d:\d\d:\d\d[^"\n]{0,60}/
const freshField = new RegExp(
  `(${freshName.source})"?: ?"?(?:${freshValue.source})(?=["},\\]]|$)`,
  'gm',
)
const idOrTime = /\b[\da-f]{8}[\da-f-]{16,28}\b|\b\d{4}-\d\d-\d\d[T ]\d\d:[\d:.]+/gi

/** A text, JSON or `name: value` lines, without them. */
export const steady = (text: string): string => text.replace(freshField, '$1').replace(idOrTime, '')

/**
 * Where two texts differ only in ids and times, the JSON fields that have them. One in a text has the name `''`.
 * A UUID is taken to be random, and names no field.
 */
export function driftBetween(old: string, now: string): string[] | undefined {
  if (steady(old) !== steady(now)) return undefined
  const [was, own] = [fieldsIn(old), fieldsIn(now)]
  return own.filter(({ text }, i) => text !== was[i]?.text).map(({ name }) => name)
}

const fieldsIn = (json: string): { name: string; text: string }[] =>
  json
    .replace(/\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b/gi, '')
    .split(/(?="\w+":)/)
    .map((text) => ({ name: /^"(\w+)":/.exec(text)?.[1] ?? '', text }))
