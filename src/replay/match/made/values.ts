import { singleton } from '../../../run/scope.js'
import { datePattern, monthNames, timePattern } from '../date-text.js'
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
  if (iso.size > 0) {
    scan(/(?<!\d)\d{4}-\d\d-\d\d(?!\d)/g, (day) => styled(iso.get(day), day))
    scan(/(?<!\d)\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?Z?/g, (time) =>
      styled(iso.get(time.slice(0, 16).replace(' ', 'T')), time),
    )
  }
  if (parts.size > 0) {
    scan(new RegExp(`(?<!\\d)${datePattern}(?!\\d)`, 'g'), (date) =>
      styled(
        daysOf(date)
          .map((day) => parts.get(day))
          .find(Boolean),
        date,
      ),
    )
    scan(new RegExp(`(?<![\\d:])${timePattern}`, 'gi'), (time) => {
      const [hour = 0, minute] = time.split(/\D/).map(Number)
      const label = parts.get(`${hour % 12}:${minute}`)
      return label && `${label} time`
    })
  }
  for (const [value, kind] of printed) {
    for (let at = text.indexOf(value); at >= 0; at = text.indexOf(value, at + 1)) {
      const joined = /\d/.test(text[at - 1] ?? '') || /[a-z\d]/i.test(text[at + value.length] ?? '')
      if (!joined) add(at, { value, kind })
    }
  }
  return found
}

/** The days that a date could mean, as `2026-3-1`. */
function daysOf(date: string): string[] {
  const [a, b, c] = (date.match(/\d+/g) ?? []).map(Number)
  const month = monthNames.findIndex((name) => date.includes(name)) + 1
  if (month > 0) return [`${b}-${month}-${a}`]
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
