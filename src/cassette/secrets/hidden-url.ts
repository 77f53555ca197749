// A webhook or a base URL can be a secret as a whole, and what is left of it must still be a URL.
import { type Json, type JsonObject, mapChildren } from '../format/json.js'
import type { SecretFinder } from './finder.js'
import { learnSecret } from './learned.js'
import { markOf } from './marks.js'
import { isWordy } from './names.js'

const hiddenHost = /^\w+:\/\/redacted\.invalid\//

const isWhole = (url: string): boolean => /^(?:http|ws)s?:\/\/[^/?#]/.test(url) && URL.canParse(url)

/** Where a request or a response holds a URL. */
export const isUrlField = (key?: string | number): boolean => key === 'url' || key === 'location'

/** The `clean` request or response head, with a host that stands in for each that was lost. */
export function withSomeHosts(given: Json, clean: Json): Json {
  return mapChildren(clean, (now, key) => {
    const url = (given as JsonObject)[key] as Json
    if (key === 'headers') return withSomeHosts(url, now)
    if (!isUrlField(key) || !isWhole(String(url)) || isWhole(String(now))) return now
    return `${String(url).startsWith('ws') ? 'wss' : 'https'}://redacted.invalid/${now}`
  })
}

/** Undoes that, if a placeholder's value has made the URL whole again. */
export function withOwnHost(url: string): string {
  const rest = url.replace(hiddenHost, '')
  return isWhole(rest) ? rest : url
}

/** Messages and span names give a path without its host or query, where a rule for the whole would not find it. */
export function learnHiddenPath(url: string, finder: () => SecretFinder): void {
  if (!hasToken(url)) return
  const { origin, pathname } = new URL(url)
  for (const { start, end } of finder()(url)) {
    const path = url.slice(origin.length + 1, Math.min(end, origin.length + pathname.length))
    if (start < origin.length && hasToken(path)) learnSecret(path)
  }
}

/** The mark that the path of a placeholder's URL gets where it stands alone. */
export function learnedPathOf(url: string): { mark: string; value: string }[] {
  const value = isWhole(url) ? new URL(url).pathname.slice(1) : ''
  return hasToken(value) ? [{ mark: markOf(value), value }] : []
}

const hasToken = (text: string): boolean =>
  text.match(/[\w-]{12,}/g)?.some((part) => !isWordy(part)) === true
