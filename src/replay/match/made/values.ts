import { singleton } from '../../../run/scope.js'
import { datePattern, monthNames, timePattern, weekdayPattern } from '../date-text.js'
import { isNow, readings, watchClock } from './clock.js'
import { idPattern, orderOfId, watchIds } from './ids.js'

/** A value that the app made for this run alone: a random id, or a reading of its clock. */
export interface Made {
  value: string
  /** `id`, or the distance from now and the style. Only a value of the same kind can stand for it. */
  kind: string
  /** Of an id: the order it was made in. */
  order?: number
}

export function watchMadeValues(): void {
  singleton('made-values', () => [watchIds(), watchClock()])
}

const shape = (text: string): string =>
  text.replace(/\d+(?:st|nd|rd|th)?/g, '9').replace(/[a-z]{3,}/gi, 'a')

/**
 * Whether it can stand for a recorded value of another kind. A logger or another test may have printed
 * the same text in its own way, and an ISO day or a time of day is one form whoever prints it.
 */
export function hasFormOf({ value, kind }: Made, recorded: string, recordedKind: string): boolean {
  const form = (text: string): string | undefined =>
    /^\d{4}-\d\d-\d\d$|^\d\d?:\d\d(?::\d\d)?(?:\s?[AP]M)?$/.test(text)
      ? shape(text).replace('P', 'A')
      : undefined
  const sameDistance = kind.split(' ')[0] === recordedKind.split(' ')[0]
  return sameDistance && form(value) !== undefined && form(value) === form(recorded)
}

/** The made values in a text, by where they start. The longest comes first. */
export function madeIn(text: string): Map<number, Made[]> {
  const found = new Map<number, Made[]>()
  const add = (at: number, made: Made): void => {
    const all = [...(found.get(at) ?? []), made]
    found.set(
      at,
      all.sort((a, b) => b.value.length - a.value.length),
    )
  }
  const scan = (pattern: RegExp, kindOf: (value: string) => string | undefined | false): void => {
    for (const { 0: value, index } of text.matchAll(pattern)) {
      const kind = kindOf(value)
      if (kind) add(index, { value, kind, order: kind === 'id' ? orderOfId(value) : undefined })
    }
  }
  const styled = (label: string | undefined, value: string): string | undefined =>
    label && `${label} ${shape(value)}`
  const { iso, parts, printed } = readings

  scan(idPattern, (id) => orderOfId(id) !== undefined && 'id')
  scan(/(?<![\d.])\d{10}(?:\d{3})?(?!\d)/g, (digits) => {
    const seconds = digits.length === 10
    return isNow(Number(digits) * (seconds ? 1000 : 1)) && `now ${seconds ? 's' : 'ms'}`
  })
  // First among equals, since the same text may be another table's in one time zone only.
  for (const [value, kind] of printed) {
    for (let at = text.indexOf(value); at >= 0; at = text.indexOf(value, at + 1)) {
      const joined = /\d/.test(text[at - 1] ?? '') || /[a-z\d]/i.test(text[at + value.length] ?? '')
      if (!joined) add(at, { value, kind })
    }
  }
  if (iso.size > 0) {
    scan(/(?<!\d)\d{4}-\d\d-\d\d(?!\d)/g, (day) => styled(iso.get(day), day))
    scan(/(?<!\d)\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?Z?/g, (time) =>
      styled(iso.get(time.slice(0, 16).replace(' ', 'T')), time),
    )
  }
  if (iso.size + parts.size + printed.size === 0) return found
  for (const end of [String.raw`(?!\d)`, String.raw` \(${weekdayPattern}\)`]) {
    scan(new RegExp(`(?<!\\d)${datePattern}${end}`, 'g'), (date) => styled(dayLabel(date), date))
  }
  scan(new RegExp(`(?<![\\d:])${timePattern}`, 'gi'), (time) => {
    const label = timeLabel(time)
    return label && `${label} time`
  })
  return found
}

function dayLabel(date: string): string | undefined {
  const fromGetters = daysOf(date).map((day) => readings.parts.get(day))
  const iso = /\d{4}-\d\d-\d\d/.exec(date)?.[0] ?? ''
  return fromGetters.find(Boolean) ?? readings.iso.get(iso) ?? cutFrom(readings.printed, date)
}

function timeLabel(time: string): string | undefined {
  const [hour = 0, minute] = time.split(/\D/).map(Number)
  const half = /([ap])m\b/i.exec(time)?.[1]?.toLowerCase()
  const [am, pm] = [hour % 12, (hour % 12) + 12]
  const hours = half ? [half === 'a' ? am : pm] : hour > 12 ? [pm] : [am, pm]
  return (
    hours.map((one) => readings.parts.get(`${one}:${minute}`)).find(Boolean) ??
    cutFrom(readings.printed, time) ??
    (half ? undefined : cutFrom(readings.iso, time.slice(0, 5)))
  )
}

/** The distance of a reading that the app kept a piece of, as in `toTimeString().slice(0, 5)`. */
function cutFrom(table: Map<string, string>, piece: string): string | undefined {
  for (const [value, label] of table) {
    const at = value.indexOf(piece)
    if (at >= 0 && !/[\d:+]/.test(value[at - 1] ?? '')) return label.split(' ')[0]
  }
  return undefined
}

/** The days that a date could mean, as `2026-3-1`. */
function daysOf(date: string): string[] {
  const [a, b, c] = (date.match(/\d+/g) ?? []).map(Number)
  const month = monthNames.findIndex((name) => date.includes(name)) + 1
  if (month > 0) return [`${b}-${month}-${a}`, `${a}-${month}-${b}`]
  return [`${a}-${b}-${c}`, `${c}-${a}-${b}`, `${c}-${b}-${a}`]
}

/** What a cassette keeps of them: each value's kind, and for ids their order, as in `id 2`. */
export function storedMade(text: string): Record<string, string> | undefined {
  const all: Made[] = []
  let reached = 0
  for (const [at, [longest]] of [...madeIn(text)].sort(([a], [b]) => a - b)) {
    if (!longest || at < reached) continue
    reached = at + longest.value.length
    all.push(longest)
  }
  if (all.length === 0) return undefined
  const orders = [...new Set(all.flatMap(({ order }) => order ?? []))].sort((a, b) => a - b)
  const ranks = new Map(orders.map((order, i) => [order, i + 1]))
  return Object.fromEntries(
    all.map(({ value, kind, order }) => [value, order ? `id ${ranks.get(order)}` : kind]),
  )
}

/** The kind of an id that a tool made and gave back. A replay gives the same one, and no other will do. */
export const givenId = 'given'

/** The first few ids in a tool's outcome that were made since `idCount()` was `since`. */
export function givenIds(text: string, since: number): Record<string, string> | undefined {
  const ids = [...new Set(text.match(idPattern))].filter((id) => (orderOfId(id) ?? 0) > since)
  return ids.length > 0
    ? Object.fromEntries(ids.slice(0, 20).map((id) => [id, givenId]))
    : undefined
}
