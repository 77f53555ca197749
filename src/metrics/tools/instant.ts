const clock =
  /(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(am|pm)? ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$/
const months =
  'january february march april may june july august september october november december'

/**
 * Milliseconds since 1970, or since midnight for a bare time. Not `Date.parse`, which reads by the
 * machine's time zone, takes 30 February and guesses at 01/02/2025.
 */
export function instantOf(value: unknown): number | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.getTime()
  if (typeof value !== 'string' || value.trim() === '' || value.length > 100) return undefined
  const text = value.trim().toLowerCase()
  const time = clock.exec(text)
  const date = text.slice(0, time?.index).replace(/(?<=\d)(t|,? (at )?)$/, '')
  const instant = (date === '' ? 0 : dayOf(date)) + (time ? timeOf(time) : 0)
  return Number.isNaN(instant) ? undefined : instant
}

function dayOf(text: string): number {
  const { year, month, day } =
    (
      /^(?<year>\d{4})[-/](?<month>\d\d?)[-/](?<day>\d\d?)$/.exec(text) ??
      /^(?<month>[a-z]{3,})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})$/.exec(text) ??
      /^(?<day>\d\d?)(?:st|nd|rd|th)? (?<month>[a-z]{3,})\.?,? (?<year>\d{4})$/.exec(text)
    )?.groups ?? {}
  if (month === undefined) return Number.NaN
  const named = months.split(' ').findIndex((name) => name.startsWith(month))
  const index = named >= 0 ? named : Number(month) - 1
  const date = new Date(Date.UTC(Number(year), index, Number(day)))
  return date.getUTCMonth() === index ? date.getTime() : Number.NaN
}

function timeOf([, h, m, s = '0', half, sign, zoneH = '0', zoneM = '0']: string[]): number {
  if (Number(h) > (half ? 12 : 23) || Number(m) > 59 || Number(s) >= 61) return Number.NaN
  const hours = half ? (Number(h) % 12) + (half === 'pm' ? 12 : 0) : Number(h)
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneH) * 60 + Number(zoneM))
  return (hours * 60 + Number(m) - offset) * 60_000 + Math.round(Number(s) * 1000)
}
