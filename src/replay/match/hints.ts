import type { Recording } from '../../cassette/format/cassette.js'
import { isWordy } from '../../cassette/secrets/names.js'
import type { Session } from '../session/session.js'
import type { Closest } from './closest.js'
import type { Difference } from './difference.js'
import { type Call, keyOf, matchFields } from './key.js'
import { isOfKind } from './made/clock.js'
import { storedMade } from './made/values.js'
import { builtInNormalizers } from './normalize.js'

/** What would make the two match, where what differs looks accidental. */
export function hintFor(
  { policy: { options } }: Session,
  call: Call,
  { span, found }: Closest,
): string {
  const matchWith = (names: readonly (typeof builtInNormalizers)[number][]): boolean => {
    const fieldsOf = matchFields({
      ...options,
      normalize: [...(options.normalize ?? []), ...names],
    })
    return keyOf(fieldsOf(call)) === keyOf(fieldsOf(span))
  }
  const only = (...start: string[]): boolean =>
    found.every(({ path }) => start.every((part, i) => path[i] === part))
  const ids = Object.keys(span.made ?? {}).filter((value) => span.made?.[value]?.startsWith('id'))
  if (ids.length > 0 && found.every(({ before }) => ids.some((id) => String(before).includes(id))))
    return '\n\nAn id that the app makes may differ, but must keep its place among the others.'
  if (matchWith(builtInNormalizers)) {
    const needed = builtInNormalizers.filter(
      (name) => !matchWith(builtInNormalizers.filter((other) => other !== name)),
    )
    const names = (needed.length > 0 && matchWith(needed) ? needed : builtInNormalizers).map(
      (name) => `'${name}'`,
    )
    const when = readsClockOtherwise(call, span)
      ? "Both dates come from the app's clock, at another distance or in another format, so this is likely a real change.\nOnly if the date follows the calendar, as next Monday's does"
      : 'If this varies from run to run'
    const caution = names.includes("'date'")
      ? "\n'date' also hides a real change to a date. If a seed gives rows their dates, run it in beforeAll or global setup instead."
      : ''
    return `\n\n${when}, add to the cassette's options:  normalize: [${names.join(', ')}]${caution}`
  }
  if (only('host'))
    return "\n\nOnly the host differs. Set the same base URL, or add to the cassette's options:  ignore: ['host']"
  if (found.length > 0 && found.every(({ before }) => /^\[?sha256:/.test(String(before))))
    return '\n\nA file or sound is compared byte for byte, so it must not depend on the date, a random id or timing.'
  if (found.length > 0 && found.every((one) => differsOnlyIn(age, one)))
    return '\n\nIf the app counts this from its clock to a fixed date, a new recording will soon miss too. Fix the clock with vi.setSystemTime, then record it.'
  if (found.length > 0 && found.every(differsInTokens))
    return "\n\nIf this is a random id, add a pattern for it to the cassette's options, such as  normalize: [/job_[\\w-]+/]"
  if (found.length > 0 && found.every((one) => differsOnlyIn(serial, one)))
    return `\n\nIf a database counts this id up, give the record a fixed id, or add a pattern for it to the cassette's options, such as  normalize: [/"id":\\d+/]`
  return only('headers', 'range') ? '\n\nThat recording is of another Range of bytes.' : ''
}

function readsClockOtherwise(call: Call, span: Recording): boolean {
  const [then, now] = [span.made, storedMade(keyOf(matchFields({})(call)))].map((made = {}) =>
    Object.values(made).filter((kind) => kind.startsWith('now')),
  ) as [string[], string[]]
  return then.length === now.length && now.some((kind, i) => !isOfKind(kind, then[i] as string))
}

/** Only in words that look random, as the ids of nanoid and `Math.random` do. */
function differsInTokens({ before, after }: Difference): boolean {
  const blanked = (text: string): string =>
    text.replace(/[\w-]{8,}/g, (word) =>
      word.match(/[a-z\d]{6,}/gi)?.some((part) => !isWordy(part)) ? '' : word,
    )
  return (
    typeof before === 'string' && typeof after === 'string' && blanked(before) === blanked(after)
  )
}

const serial = /(?<=(?:\b|_)id\W{1,5}|[a-z]I[dD]\W{1,5}|\bID\W{1,5}|#)\d+/g

const [amount, unit] = [String.raw`(?:\d+|an?)`, '(?:second|minute|hour|day|week|month|year)s?']
const age = new RegExp(
  String.raw`\b(?:(?:about |over |almost )?${amount} ${unit} (?:ago|old|left|overdue)|in ${amount} ${unit}|yesterday|today|tomorrow)\b`,
  'gi',
)

function differsOnlyIn(pattern: RegExp, { before, after }: Difference): boolean {
  const blanked = (text: unknown): string => String(text).replace(pattern, '')
  return typeof before === 'string' && before !== after && blanked(before) === blanked(after)
}
