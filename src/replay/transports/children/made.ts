import type { Outgoing } from '../../calls/http/outgoing.js'
import { assumeClockRead, readings } from '../../match/made/clock.js'
import { idPattern, noteId, orderOfId } from '../../match/made/ids.js'

const tables = ['printed', 'iso', 'parts'] as const
type Made = Record<(typeof tables)[number], [string, string][]> & { ids: string[] }

/** The ids and clock readings of this process that a request may hold, as a header's value. */
export function madeFor({ url, body = '' }: Outgoing): string {
  const text = `${url.href} ${Buffer.from(body)}`
  const order = (id: string): number => orderOfId(id) ?? 0
  const made: Made = {
    ids: [...new Set(text.match(idPattern))].filter(order).sort((a, b) => order(a) - order(b)),
    printed: [...readings.printed].filter(([value]) => text.includes(value)),
    iso: [...readings.iso].filter(([value]) => text.includes(value.slice(0, 10))),
    parts: [...readings.parts],
  }
  return Buffer.from(JSON.stringify(made)).toString('base64url')
}

/** Takes a child's values for this process's own, so that they match as those do. */
export function adoptMade(header: string | undefined): void {
  if (header === undefined) return void assumeClockRead()
  const made = JSON.parse(Buffer.from(header, 'base64url').toString()) as Made
  for (const id of made.ids) if (orderOfId(id) === undefined) noteId(id.toLowerCase())
  for (const table of tables)
    for (const [value, label] of made[table]) readings[table].set(value, label)
}
