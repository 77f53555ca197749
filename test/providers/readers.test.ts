import fc from 'fast-check'
import { expect, test } from 'vitest'
import { decodeFrames, encodeFrames } from '../../src/providers/event-stream.js'
import { costOf } from '../../src/providers/price.js'
import { apiOf, readPrompt, readReply } from '../../src/providers/read.js'

const request = { method: 'POST', url: 'http://localhost/x', json: { model: 'm' } }
const read = (api, body, contentType) =>
  readReply(api, request, { status: 200, contentType, body: Buffer.from(body) })
const sse = (...events) => events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join('')
const apis = [
  'openai-chat',
  'openai-responses',
  'openai-embeddings',
  'anthropic-messages',
  'gemini',
  'bedrock-converse',
  'ollama',
]

test.for([
  ['/openai/deployments/d/chat/completions?api-version=1', { messages: [] }, 'openai-chat'],
  ['/v1/messages', { model: 'm', messages: [] }, 'anthropic-messages'],
  ['/v1/messages', { to: 'a friend' }, undefined],
  ['/survey/responses', { input: 'yes' }, undefined],
  [
    '/v1/projects/p/locations/l/publishers/google/models/g:streamGenerateContent?alt=sse',
    {},
    'gemini',
  ],
  ['/model/a%3A0/invoke', { anthropic_version: 'v', messages: [] }, 'anthropic-messages'],
  ['/api/chat', { messages: [] }, undefined],
  ['/api/chat', { model: 'llama3', messages: [] }, 'ollama'],
])('%s with %j is %s', ([path, json, api]) => {
  expect(apiOf({ method: 'POST', url: `http://localhost${path}`, json })).toBe(api)
})

test("Anthropic's stream usage is cumulative", () => {
  const body = sse(
    {
      type: 'message_start',
      message: { usage: { input_tokens: 10, cache_read_input_tokens: 5, output_tokens: 1 } },
    },
    { type: 'message_delta', delta: {}, usage: { output_tokens: 4 } },
    {
      type: 'message_delta',
      delta: { stop_reason: 'end_turn' },
      usage: { input_tokens: null, output_tokens: 9 },
    },
  )
  expect(read('anthropic-messages', body).usage).toEqual({
    inputTokens: 15,
    outputTokens: 9,
    cachedInputTokens: 5,
  })
})

test('streamed calls are told apart by index, by id, or by being whole', () => {
  const piece = (call) => ({ choices: [{ delta: { tool_calls: [call] } }] })
  const body = sse(
    piece({ index: 0, id: 'a', function: { name: 'f', arguments: '{"n":' } }),
    piece({ index: 0, function: { arguments: '1}' } }),
    piece({ index: 0, id: 'b', function: { name: 'f', arguments: '{"n":2}' } }),
    piece({ function: { name: 'g', arguments: '{"n":' } }),
  )
  expect(read('openai-chat', body)).toMatchObject({
    cut: true,
    toolCalls: [{ args: { n: 1 } }, { args: { n: 2 } }, { name: 'g', args: '{"n":' }],
  })
})

test('a cut JSON array, Ollama lines and an AWS exception', () => {
  const chunk = JSON.stringify({ candidates: [{ content: { parts: [{ text: '}"' }] } }] })
  expect(read('gemini', `[${chunk},{"cand`)).toMatchObject({ text: '}"', cut: true })
  const lines = '{"message":{"content":"a"},"done":false}\n{"done":true,"eval_count":2}\n'
  expect(read('ollama', lines)).toMatchObject({ text: 'a', usage: { outputTokens: 2 }, cut: false })
  const frames = encodeFrames([
    {
      headers: { ':exception-type': 'throttlingException' },
      payload: Buffer.from('{"message":"Slow down"}'),
    },
  ])
  expect(read('bedrock-converse', frames, 'application/vnd.amazon.eventstream').error).toBe(
    'Slow down',
  )
})

test('no body makes a reader throw', () => {
  const key = fc.constantFrom(
    ...'choices delta message content parts candidates output usage type tool_calls function messages tools input response'.split(
      ' ',
    ),
  )
  const { json } = fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 5 },
      fc.jsonValue({ maxDepth: 0 }),
      fc.array(tie('json'), { maxLength: 3 }),
      fc.dictionary(key, tie('json'), { maxKeys: 5 }),
    ),
  }))
  const property = fc.property(json, fc.uint8Array(), (value, bytes) => {
    expect(decodeFrames(bytes)).toBeInstanceOf(Array)
    for (const api of apis) {
      expect(readPrompt(api, { ...request, json: value })).toBeTypeOf('object')
      for (const body of [JSON.stringify(value), sse(value, value), bytes])
        expect(read(api, body).toolCalls).toBeInstanceOf(Array)
    }
  })
  fc.assert(property, { seed: 3, numRuns: 200 })
})

const million = { inputTokens: 1e6, outputTokens: 0 }

test('a dated model has its own price, and an unknown one has none', () => {
  expect(costOf({ model: 'gpt-4o-2024-05-13', usage: million })).toBe(5)
  expect(costOf({ model: 'gpt-4o-2024-08-06', usage: million })).toBe(2.5)
  expect(costOf({ model: 'gpt-4o-mini-2024-07-18', usage: million })).toBe(0.15)
  for (const model of ['my-model', 'gpt-4o-mystery', 'constructor'])
    expect(costOf({ model, usage: million }), model).toBeUndefined()
  expect(costOf({ model: 'gpt-4o', usage: {} })).toBeUndefined()
})

test("cached and reasoning tokens are priced once, and the user's price wins", () => {
  const usage = {
    inputTokens: 1e6,
    cachedInputTokens: 4e5,
    outputTokens: 1e6,
    reasoningTokens: 5e5,
  }
  expect(costOf({ model: 'gpt-4o', usage })).toBe(0.6 * 2.5 + 0.4 * 1.25 + 10)
  const prices = { 'gpt-4o': { input: 10, cachedInput: 1, cacheWrite: 20, output: 2 } }
  expect(costOf({ model: 'gpt-4o-2024-08-06', usage, cacheWriteTokens: 1e5 }, prices)).toBe(
    5 + 0.4 + 2 + 2,
  )
})
