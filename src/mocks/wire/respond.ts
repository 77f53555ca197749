import { noUsageHeader } from '../../cassette/http/response.js'
import { errorBody } from '../../providers/error-body.js'
import { fields } from '../../providers/fields.js'
import { BodyStream } from '../../replay/calls/http/body-stream.js'
import type { MockedRequest } from '../../replay/session/mocks.js'
import type { ScriptedReply } from '../reply.js'
import { aiGateway } from './ai-gateway.js'
import { anthropicMessages } from './anthropic-messages.js'
import { gemini } from './gemini.js'
import { openaiChat } from './openai-chat.js'
import { openaiResponses } from './openai-responses.js'
import type { Draft, Writer } from './writer.js'

const writers: Record<string, Writer> = {
  'openai-chat': openaiChat,
  'openai-responses': openaiResponses,
  'anthropic-messages': anthropicMessages,
  gemini,
  'ai-gateway': aiGateway,
}

/** `number` makes the reply's ids, which are the same on every run. */
export async function responseFor(
  reply: ScriptedReply,
  { api = '', url, json, headers = {}, signal }: MockedRequest,
  number: number,
): Promise<Response> {
  const writer = writers[api] as Writer
  if (reply.hang) {
    signal?.throwIfAborted()
    await new Promise((_, reject) => signal?.addEventListener('abort', () => reject(signal.reason)))
  }
  if (reply.status) {
    const body = errorBody(
      api,
      reply.status,
      reply.text ?? `mockLLM answered with HTTP ${reply.status}.`,
    )
    // The SDKs' own retries then take no time.
    return Response.json(body, { status: reply.status, headers: { 'retry-after-ms': '1' } })
  }
  const version = headers['ai-language-model-specification-version']
  const draft = { ...draftOf(reply, `mock${number}`), version }
  const streams =
    fields(json).stream === true ||
    url.includes(':streamGenerateContent') ||
    headers['ai-language-model-streaming'] === 'true'
  const whole = JSON.stringify(writer.body(draft))
  const pieces = streams
    ? writer.events(draft).map((event) => sse(event, writer.named))
    : [whole.slice(0, 20), whole.slice(20)]
  const { cut = false } = reply
  const kept =
    cut === false
      ? pieces.length
      : Math.min(cut === true ? Math.ceil(pieces.length / 2) : cut, pieces.length - 1)
  const body = new BodyStream(pieces.slice(0, kept), undefined, {})
  body.end(
    cut === false
      ? undefined
      : new TypeError('terminated', { cause: new Error('other side closed') }),
  )
  const type = streams ? 'text/event-stream' : 'application/json'
  return new Response(body.stream, {
    headers: { 'content-type': type, ...(!draft.usage && { [noUsageHeader]: '1' }) },
  })
}

function draftOf(
  { model = 'mock', text = '', toolCalls = [], usage = {}, finishReason }: ScriptedReply,
  id: string,
): Draft {
  const { inputTokens, outputTokens } = usage
  return {
    id,
    model,
    text,
    pieces: text.match(/\s*\S+|\s+/g) ?? [],
    toolCalls: toolCalls.map(({ name, args = {} }, i) => ({
      id: `call_${id}_${i + 1}`,
      name,
      args,
      argsText: typeof args === 'string' ? args : JSON.stringify(args),
    })),
    usage:
      (inputTokens ?? outputTokens) === undefined
        ? undefined
        : { ...usage, inputTokens: inputTokens ?? 0, outputTokens: outputTokens ?? 0 },
    finishReason,
  }
}

function sse(event: Record<string, unknown> | string, named = false): string {
  if (typeof event === 'string') return `data: ${event}\n\n`
  return `${named ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`
}
