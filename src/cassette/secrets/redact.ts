import { isProviderPath } from '../../providers/read.js'
import { FrozenEvalError } from '../../run/error.js'
import {
  isExchange,
  type StoredRequest,
  type StoredResponse,
  type StoredSpan,
} from '../format/cassette.js'
import { isObject, type Json, mapChildren, mapKeys, sameJson } from '../format/json.js'
import { bodyBytes, storedBody } from '../http/body.js'
import { inflated } from '../http/compression.js'
import { withoutFrameSecrets } from '../socket/secrets.js'
import { type SecretFinder, scrubber } from './finder.js'
import { withSomeHosts } from './hidden-url.js'
import { anyMark, forNumber, redacted } from './marks.js'
import { isCredentialName, isDoubtfulName } from './names.js'
import { pieceRemover, piecesIn } from './pieces.js'
import { maskOf, piiKinds } from './pii.js'
import { withoutSplitSecrets } from './split.js'
import type { Settings } from './variables.js'

/** A smaller number is as likely to be a count or a status. */
const leastHidden = 100_000

const isMask = (mark: string): boolean =>
  anyMark.test(mark) || piiKinds.some((kind) => mark === maskOf(kind))

export interface Redactor {
  value(value: Json): Json
  /** Throws if the span holds a secret that cannot be taken out. */
  span<T extends StoredSpan>(span: T): T
}

/**
 * Each method returns its argument itself when there was nothing to remove. A judge's reasons also
 * lose pieces of secrets, the `variables`' among them: a replay may not know those, and its gate prints the reasons.
 */
export function redactor(find: SecretFinder, variables: Settings = []): Redactor {
  const texts = new Map<string, string>()
  const text = (source: string): string => {
    const clean = texts.get(source) ?? scrubber(find)(source)
    texts.set(source, clean)
    return clean
  }

  // Only a placeholder can be given back as a number, and an SDK would refuse text in its place.
  const number = (given: number): Json => {
    const clean = text(String(given))
    return /^__\w+__$/.test(clean) && !isMask(clean) ? forNumber(clean) : given
  }

  const value = (json: Json): Json => {
    if (typeof json === 'string') return text(json)
    if (typeof json === 'number') return Math.abs(json) < leastHidden ? json : number(json)
    if (
      isObject(json) &&
      typeof json.value === 'string' &&
      /Buffer$|Array$/.test(String(json.$type))
    ) {
      checkBinary(json.value)
      return json
    }
    const clean = mapChildren(json, value)
    return isObject(clean) ? mapKeys(clean, text) : clean
  }

  const verdict = (json: Json, key?: string | number): Json =>
    key === 'reason' && typeof json === 'string'
      ? pieceRemover(piecesIn([json], variables))(json)
      : mapChildren(json, verdict)

  const checkBinary = (base64: string): void => {
    if (find(unzipped(Buffer.from(base64, 'base64')).toString('latin1')).length === 0) return
    throw new FrozenEvalError(
      'cassette',
      'it holds a secret inside binary data, where it cannot be removed',
    )
  }

  const addressed = <T>(part: T): T => {
    const clean = value(part as Json)
    if (clean === part) return part
    const whole = withSomeHosts(part as Json, clean)
    return sameJson(whole, part) ? part : (whole as T)
  }

  const response = (stored: StoredResponse): StoredResponse => {
    const { json, layout, text: raw, base64, framing, events, ...head } = stored
    const cleanHead = addressed(head)
    if (base64 !== undefined) checkBinary(base64)
    // Text kept raw for its exact bytes may hide a secret behind escapes, so look at it parsed.
    const unparsed = raw !== undefined || events?.some((event) => typeof event === 'string')
    const body = unparsed
      ? storedBody(bodyBytes(stored), stored.headers?.['content-type'], { loosely: true })
      : { json, layout, framing, events }
    const joined = mapChildren(body as Json, (part) =>
      Array.isArray(part) ? withoutSplitSecrets(part, find) : part,
    )
    const clean = value(joined)
    if (clean !== body) return { ...cleanHead, ...(clean as object) }
    const rest = unparsed ? value(stored as unknown as Json) : stored
    return rest === stored && cleanHead === head
      ? stored
      : { ...(rest as typeof stored), ...cleanHead }
  }

  const span = <T extends StoredSpan>(stored: T): T => {
    const exchange = isExchange(stored)
    const clean = mapChildren(stored as unknown as Json, (part, key) => {
      if (key === 'timing' || key === 'kind' || part === undefined) return part
      if (key === 'verdict') return verdict(value(part))
      if (exchange && key === 'frames')
        return mapChildren(value(withoutFrameSecrets(part, find)), withoutLostMade)
      if (exchange && key === 'media') {
        checkBinary(part as string)
        return part
      }
      if (exchange && key === 'response') return response(part as never) as unknown as Json
      if (exchange && key === 'request') return addressed(maskCredentials(part as never) as never)
      return value(key === 'yields' ? withoutSplitSecrets(part as Json[], find) : part)
    })
    return withoutLostMade(clean) as unknown as T
  }

  return { value, span }
}

/** `made` repeats pieces of a call. One that is gone from the call may be a piece of a secret. */
function withoutLostMade(holder: Json): Json {
  if (!isObject(holder) || !isObject(holder.made)) return holder
  const { made, ...others } = holder
  const { response: _, ...rest } = others
  const url = isObject(rest.request) ? String(rest.request.url) : ''
  const text = JSON.stringify([rest, [...new URLSearchParams(url.split('?')[1])]])
  const kept = Object.entries(made).filter(([piece]) => text.includes(piece))
  if (kept.length === Object.keys(made).length) return holder
  return kept.length > 0 ? { ...holder, made: Object.fromEntries(kept) } : others
}

function unzipped(bytes: Buffer): Buffer {
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b
  return (isGzip && inflated(bytes, 'gzip')) || bytes
}

/**
 * Blanks the credential fields of a request, however short their values, so that a recording made
 * with one key matches another. `?key=` counts only on a provider's path, or with `doubtful`.
 */
export function maskCredentials(request: StoredRequest, doubtful = false): StoredRequest {
  const provider = isProviderPath(request.url)
  const secret = (name: string): boolean =>
    isCredentialName(name) || (isDoubtfulName(name) && (doubtful || provider))
  const url = request.url.replace(/(?<=[?&])([^=&]+)=[^&]*/g, (field, name: string) =>
    secret(name) ? `${name}=${redacted}` : field,
  )
  const mask = (given: Json, name: string | number): Json =>
    typeof given === 'string' && isCredentialName(String(name)) ? redacted : given
  const json = isObject(request.json) ? mapChildren(request.json, mask) : request.json
  const same = request.form?.every(([name, given]) => mask(given, name) === given) ?? true
  if (url === request.url && json === request.json && same) return request
  const form = request.form?.map(([name, given]): [string, string] => [
    name,
    mask(given, name) as string,
  ])
  return { ...request, url, json, form }
}
