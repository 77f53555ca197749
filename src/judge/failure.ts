import { scrub } from '../cassette/secrets/finder.js'
import { FrozenEvalError, messageOf } from '../run/error.js'
import { clip, printable } from '../run/printable.js'
import type { Completion } from './completion.js'
import type { Endpoint } from './endpoint.js'
import { Rejection } from './send.js'

/** Whose failure it is. */
export interface Culprit {
  name: string
  endpoint?: Endpoint
}

const stops = {
  'cut off':
    'was cut off before it finished. Raise its limit: judge: { model, maxTokens: 16000 }, or ' +
    'judge a shorter text',
  refused: 'refused to give a verdict. Use another judge model for this text',
  filtered:
    "was stopped by the provider's content filter. Relax the filter, or use a judge that has " +
    'none, such as ollama:MODEL',
}

export function stoppedEarly(
  culprit: Culprit,
  how: NonNullable<Completion['stopped']>,
  reply: string,
): FrozenEvalError {
  return failure(culprit, stops[how], reply)
}

export function unusable(culprit: Culprit, problem: unknown, reply: string): FrozenEvalError {
  const advice = 'Run again, or use a stronger judge'
  return failure(culprit, `gave no usable verdict: ${messageOf(problem)}. ${advice}`, reply)
}

export function callFailed(culprit: Culprit, error: unknown, signal?: AbortSignal): Error {
  if (signal?.aborted) return failure(culprit, `was aborted: ${messageOf(signal.reason)}`)
  if (error instanceof FrozenEvalError) return error
  const at = culprit.endpoint ? ` at ${new URL(culprit.endpoint.baseURL).host}` : ''
  if (!(error instanceof Rejection)) return failure(culprit, `failed${at}: ${causes(error)}`)
  if (/content.(?:filter|policy)/i.test(error.body)) {
    return stoppedEarly(culprit, 'filtered', error.body)
  }
  return failure(culprit, `answered ${error.message}${at}. ${remedy(error.status)}`, error.body)
}

function remedy(status: number): string {
  if (status === 401 || status === 403) return 'Check its key'
  if (status === 404) return "Check the model's name and the base URL"
  if (status === 429) return 'Check your quota, or record with fewer workers: --maxWorkers=1'
  return status >= 500 ? 'Try again later' : 'Check that the model takes this request'
}

/** "Connection error." says little; the refused port or the unknown host is further down. */
function causes(error: unknown, depth = 0): string {
  const { cause, code } = (error ?? {}) as { cause?: unknown; code?: string }
  const message = (messageOf(error) || String(code)).replace(/\.$/, '')
  return cause && depth < 3 ? `${message}: ${causes(cause, depth + 1)}` : message
}

// No `cause`: an SDK's error may hold the key, and Vitest would print it.
function failure({ name, endpoint }: Culprit, what: string, reply?: string): FrozenEvalError {
  const redact = endpoint && endpoint.apiKey.length >= 8 ? [endpoint.apiKey] : []
  const safe = (text: string): string => clip(printable(scrub(text, { redact })), 2000)
  const who = name === 'custom' ? 'The judge function' : `The judge ${name}`
  const raw = reply?.trim() ? `\nIts reply: ${safe(reply.trim())}` : ''
  return new FrozenEvalError('judge', `${who} ${safe(what).replace(/\.$/, '')}.${raw}`)
}
