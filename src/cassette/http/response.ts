import type { StoredResponse } from '../format/cassette.js'
import { type BodyOptions, storedBody } from './body.js'
import { storedCookies } from './cookies.js'
import { storedUrl } from './request.js'

/** Marks a mocked reply whose zero counts are there only because an SDK insists on some. */
export const noUsageHeader = 'x-frozen-eval-no-usage'

// Those that change what a client does. Dates, ids and quotas would only make the file churn.
const keptHeaders = [
  'content-disposition',
  'content-range',
  'content-type',
  'grpc-encoding',
  'grpc-message',
  'grpc-status',
  'link',
  'location',
  'openai-poll-after-ms',
  'retry-after',
  'retry-after-ms',
  'x-amzn-errortype',
  'x-elastic-product',
  'x-goog-upload-status',
  'x-goog-upload-url',
  'x-should-retry',
  noUsageHeader,
]

export interface ResponseHead {
  status: number
  statusText?: string
  headers: { get(name: string): string | null | undefined; getSetCookie?(): string[] }
  redirected?: boolean
  url?: string
}

/** A response in the form that a cassette holds, with allow-listed headers only. */
export function storedResponse(
  head: ResponseHead,
  bytes: Uint8Array,
  options: BodyOptions & { keepHeaders?: readonly string[] } = {},
): StoredResponse {
  const names = [...keptHeaders, ...(options.keepHeaders ?? []).map((name) => name.toLowerCase())]
  const headers: Record<string, string> = Object.fromEntries(
    names.sort().flatMap((name) => {
      const value = head.headers.get(name)
      return value == null ? [] : [[name, value]]
    }),
  )
  return {
    status: head.status,
    statusText: head.status === 200 ? undefined : head.statusText || undefined,
    headers,
    cookies: storedCookies(head.headers.getSetCookie?.() ?? []),
    url: head.redirected && head.url ? storedUrl(new URL(head.url)) : undefined,
    ...storedBody(bytes, headers['content-type'], options),
  }
}
