import { isLoopback } from '../../cassette/http/hosts.js'
import { withRealKeys } from '../../replay/options/placeholder-keys.js'
import { missingKey } from '../endpoint.js'

/** An error status, with the body that the SDKs drop when it is not in their provider's form. */
export class Rejection extends Error {
  readonly status: number
  readonly headers: Headers
  readonly body: string
  /** The request's credentials, which a server may quote in the body. */
  readonly secrets: string[]

  constructor(status: number, headers: Headers, body: string, sent: Headers = new Headers()) {
    super(`HTTP ${status}`)
    this.status = status
    this.headers = headers
    this.body = body
    this.secrets = [...sent]
      .filter(([name]) => /auth|key|token|secret/.test(name))
      .map(([, value]) => value.replace(/^(?:Bearer|Basic) /i, ''))
  }
}

/**
 * A client that was made with no key holds our placeholder. This puts in a key that was set since,
 * and otherwise throws, so that the judged text is not sent in vain. Loopback needs no key.
 */
export function withKeys(given: RequestInit['headers'], url: string | undefined): Headers {
  const missing = new Set<string>()
  const sent = [...new Headers(given)].map(([name, value]): [string, string] => [
    name,
    withRealKeys(value, missing),
  ])
  const [variable] = missing
  if (variable && !(url && isLoopback(new URL(url).hostname))) {
    throw missingKey("The judge's client", variable)
  }
  return new Headers(sent)
}
