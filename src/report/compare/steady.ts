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
