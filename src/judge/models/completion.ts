import { fields, text } from '../../providers/fields.js'
import type { PricedCall } from '../../providers/price.js'
import { readReply } from '../../providers/read.js'
import type { Reply } from '../../providers/wire.js'
import type { Completion } from './model.js'

/** A call in one of the wire formats, as its SDK took and gave it. */
export interface Exchange {
  api: string
  url?: string
  /** The model that was asked for. */
  model: string
  request?: unknown
  body: unknown
}

/** Every provider's words for an early end. No two use one word in different senses. */
const endings: [NonNullable<Completion['stopped']>, RegExp][] = [
  ['cut off', /^(?:length|max_(?:output_)?tokens|model_context_window_exceeded|continuation)$/i],
  ['refused', /^refusal$/],
  ['filtered', /content.filter|guardrail|safety|recitation|blocklist|prohibited|spii|armor/i],
  [
    'broken off',
    /^(?:error|interrupted|pause_turn|OTHER|LANGUAGE)$|^(?:malformed|MALFORMED|UNEXPECTED)_/,
  ],
]

export function stopOf(finishReason = ''): Completion['stopped'] {
  return endings.find(([, words]) => words.test(finishReason))?.[0]
}

/** Read as the app's own calls are, so that both are counted and priced alike. */
function read({ api, url, model, request, body }: Exchange): Reply & PricedCall {
  const reply = readReply(
    api,
    { method: 'POST', url: url ?? '', json: request },
    { status: 200, contentType: 'application/json', body: Buffer.from(JSON.stringify(body ?? {})) },
  )
  return { ...reply, model: reply.model || model, askedModel: model, url, api }
}

export const billOf: (exchange: Exchange) => PricedCall = read

export function completionOf(exchange: Exchange): Completion {
  const body = fields(exchange.body)
  const reply = read(exchange)
  const { finishReason, refusal, error } = reply
  const blocked = fields(body.promptFeedback).blockReason
  const stopped = blocked ? 'filtered' : (stopOf(finishReason) ?? (refusal ? 'refused' : undefined))
  if (!stopped && (reply.text === undefined || error)) {
    throw new Error(`its reply holds no answer: ${JSON.stringify(exchange.body)}`)
  }
  const calls = reply.toolCalls.map(({ args }) => text(args) ?? JSON.stringify(args))
  const unexplained = stopped === 'filtered' || stopped === 'broken off' ? finishReason : undefined
  const said = [refusal ?? error ?? unexplained, reply.text, ...calls].filter(Boolean).join('\n')
  return { text: said, stopped, bill: reply, ollama: body.system_fingerprint === 'fp_ollama' }
}
