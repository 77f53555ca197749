import { encodeFrames } from '../../src/providers/event-stream.js'
import { completion, completionEvents } from '../support/server.js'

const text = '{"city":"Oslo"}'
const pieces = ['{"city"', ':"Oslo"}']

const frame = ([type, json]) => ({
  headers: { ':event-type': type, ':content-type': 'application/json', ':message-type': 'event' },
  payload: Buffer.from(JSON.stringify(json)),
})

const message = { type: 'message', role: 'assistant', model: 'm', content: [], usage: {} }
const use = { type: 'tool_use', id: 't1', name: 'weather' }

const anthropicEvents = [
  { type: 'message_start', message },
  { type: 'content_block_start', index: 0, content_block: { ...use, input: {} } },
  ...pieces.map((partial_json) => ({
    type: 'content_block_delta',
    index: 0,
    delta: { type: 'input_json_delta', partial_json },
  })),
  { type: 'content_block_stop', index: 0 },
  { type: 'message_delta', delta: { stop_reason: 'tool_use' }, usage: { output_tokens: 1 } },
  { type: 'message_stop' },
].map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`)

/** Answers in each provider's format with `{"city":"Oslo"}`, as text or as a tool's arguments. */
export function providers({ url, json }, res) {
  const sse = (events) =>
    res.writeHead(200, { 'content-type': 'text/event-stream' }).end(events.join(''))
  const input = JSON.parse(text)
  if (url.includes('/messages')) {
    return json.stream
      ? sse(anthropicEvents)
      : { ...message, content: [{ ...use, input }], stop_reason: 'tool_use' }
  }
  if (url.includes(':generate')) {
    const parts = [{ functionCall: { name: 'weather', args: input } }]
    return { candidates: [{ content: { role: 'model', parts }, finishReason: 'STOP' }] }
  }
  if (url.includes('/converse')) {
    const events = [
      ...pieces.map((one) => ['contentBlockDelta', { contentBlockIndex: 0, delta: { text: one } }]),
      ['messageStop', { stopReason: 'end_turn' }],
    ]
    return res
      .writeHead(200, { 'content-type': 'application/vnd.amazon.eventstream' })
      .end(encodeFrames(events.map(frame)))
  }
  if (url.includes('/responses')) {
    const call = { type: 'function_call', id: 'f', call_id: 'c', name: 'weather', arguments: text }
    return { id: 'r', object: 'response', status: 'completed', model: 'm', output: [call] }
  }
  return json.stream ? sse(completionEvents(pieces)) : completion(text)
}
