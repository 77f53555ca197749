import { scrub } from '../cassette/secrets/finder.js'
import { FrozenEvalError, messageOf } from '../run/error.js'
import { clip, printable } from '../run/printable.js'
import type { Usage } from '../run/span.js'
import { type Completion, Unsupported } from './models/model.js'
import { Rejection } from './models/rejection.js'

/** Whose failure it is. */
export interface Culprit {
  name: string
  url?: string
  key?: unknown
}

const stops = {
  'cut off':
    'was cut off before it finished. Raise its limit, which thinking counts toward: ' +
    'judge: { model, maxTokens: 32000 }. Or judge a shorter text',
  refused: 'refused to give a verdict. Use another judge model for this text',
  filtered:
    "was stopped by the provider's content filter. Relax the filter, or use a judge that has " +
    'none, such as ollama:MODEL',
  'broken off': 'broke off its reply. Run again, or use another judge',
}

export function stoppedEarly(
  culprit: Culprit,
  how: NonNullable<Completion['stopped']>,
  reply: string,
): FrozenEvalError {
  return failure(culprit, stops[how], reply)
}

export function truncated(culprit: Culprit, { inputTokens = 0 }: Usage): FrozenEvalError {
  return failure(
    culprit,
    `had too small a context for this prompt and its reply. Ollama kept ${inputTokens} tokens of ` +
      'the prompt, and what it truncates is the start, where the rubric is. Restart it with a ' +
      'larger context, such as OLLAMA_CONTEXT_LENGTH=32768, or judge a shorter text',
  )
}

export function unusable(culprit: Culprit, problem: unknown, reply: string): FrozenEvalError {
  const advice = 'Run again, or use a stronger judge'
  return failure(culprit, `gave no usable verdict: ${messageOf(problem)}. ${advice}`, reply)
}

export function callFailed(culprit: Culprit, error: unknown, signal?: AbortSignal): Error {
  if (signal?.aborted) return failure(culprit, `was aborted: ${messageOf(signal.reason)}`)
  if (error instanceof FrozenEvalError) return error
  if (error instanceof Unsupported) return failure(culprit, error.message)
  const at = URL.canParse(culprit.url ?? '') ? ` at ${new URL(culprit.url ?? '').host}` : ''
  if (!(error instanceof Rejection)) return failure(culprit, `failed${at}: ${causes(error)}`)
  const what = /content.(?:filter|policy)/i.test(error.body)
    ? stops.filtered
    : `answered ${error.message}${at}. ${remedy(error)}`
  return failure(culprit, what, error.body, error.secrets)
}

function remedy({ status, body }: Rejection): string {
  // Google answers 400 to a wrong key.
  if (status === 401 || status === 403 || body.includes('API_KEY_INVALID')) return 'Check its key'
  // Anthropic answers 400 to an account with no credit.
  if (status === 402 || /credit balance|insufficient_quota/i.test(body))
    return "Check its account's credit"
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
function failure(
  { name, key }: Culprit,
  what: string,
  reply?: string,
  secrets: string[] = [],
): FrozenEvalError {
  const redact = [key, ...secrets].filter(
    (one): one is string => typeof one === 'string' && one.length >= 8,
  )
  const safe = (text: string): string => clip(printable(scrub(text, { redact })), 2000)
  const who = name === 'custom' ? 'The judge function' : `The judge ${name}`
  const raw = reply?.trim() ? `\nIts reply: ${safe(reply.trim())}` : ''
  return new FrozenEvalError('judge', `${who} ${safe(what).replace(/\.$/, '')}.${raw}`)
}
