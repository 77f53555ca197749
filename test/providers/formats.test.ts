import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { cassetteRun } from '../../src/cassette/to-run.js'
import { costOf } from '../../src/providers/price.js'
import { apiOf, readPrompt, readReply } from '../../src/providers/read.js'

const sse = (...events) =>
  events.map((event) => `data: ${event.length ? event : JSON.stringify(event)}\n\n`).join('')

function call(path, json, reply, headers) {
  const url = path.startsWith('/') ? `http://localhost${path}` : path
  const request = { method: 'POST', url, json, headers }
  const api = apiOf(request)
  const body = Buffer.from(typeof reply === 'string' ? reply : JSON.stringify(reply))
  const read = readReply(api, request, { status: 200, body })
  const cost = (prices) => costOf({ ...read, url, api }, prices)
  return { api, ...readPrompt(api, request), ...read, cost }
}

describe("Vercel's gateway", () => {
  const gateway = (reply, model = 'openai/gpt-4o-mini', prompt = []) =>
    call('/v4/ai/language-model', { prompt }, reply, { 'ai-language-model-id': model })
  const content = [
    { type: 'reasoning', text: 'hmm' },
    { type: 'text', text: 'One moment' },
    { type: 'tool-call', toolName: 'find', input: '{"id":7}' },
    { type: 'tool-call', toolName: 'web', input: '{}', providerExecuted: true },
  ]
  const nested = {
    finishReason: { unified: 'tool-calls', raw: 'tool_use' },
    usage: {
      inputTokens: { total: 1000, cacheRead: 200 },
      outputTokens: { total: 100, reasoning: 40 },
    },
  }
  const flat = {
    finishReason: 'tool-calls',
    usage: { inputTokens: 1000, outputTokens: 100, cachedInputTokens: 200, reasoningTokens: 40 },
  }
  const parts = [
    { type: 'reasoning-delta', delta: 'hmm' },
    { type: 'text-delta', delta: 'One ' },
    { type: 'text-delta', delta: 'moment' },
    ...content.slice(2),
  ]

  test.for([
    ['version 2', { content, ...flat }],
    ['versions 3 and 4', { content, ...nested }],
    ['a version 2 stream', sse(...parts, { type: 'finish', ...flat })],
    ['a later stream', sse(...parts, { type: 'finish', ...nested })],
  ])('%s', ([, reply]) => {
    const read = gateway(reply)
    expect(read).toMatchObject({
      model: 'openai/gpt-4o-mini',
      text: 'One moment',
      toolCalls: [{ name: 'find', args: { id: 7 } }],
      usage: flat.usage,
      finishReason: 'tool-calls',
      error: undefined,
    })
    expect(read.cost()).toBeCloseTo((800 * 0.15 + 200 * 0.075 + 100 * 0.6) / 1e6, 12)
  })

  test('a stream that stops early is cut, and one with an error part has failed', () => {
    expect(gateway(sse(...parts))).toMatchObject({ cut: true, error: undefined })
    expect(gateway(sse({ type: 'error', error: { message: 'busy' } })).error).toBe('busy')
  })

  test("the bill, or the market's cost under the user's own key, comes before the table", () => {
    const billed = (gateway) => ({ content, ...nested, providerMetadata: { gateway } })
    expect(gateway(billed({ cost: '0.5', marketCost: '0.4' })).cost()).toBe(0.5)
    expect(gateway(billed({ cost: '0', marketCost: '0.4' })).cost()).toBe(0.4)
    expect(gateway({ content, ...nested }, 'acme/secret').cost()).toBeUndefined()
  })

  test("a price for the id that was asked for holds when the reply has the maker's", () => {
    const read = gateway({ content, ...nested, response: { modelId: 'secret-1' } }, 'acme/secret')
    expect(read.cost({ 'acme/secret': { input: 1, output: 10 } })).toBe(0.002)
  })

  test('the prompt holds calls and results', () => {
    const prompt = [
      { role: 'system', content: 'Be brief' },
      { role: 'assistant', content: [{ type: 'tool-call', toolName: 'find', input: { id: 7 } }] },
      { role: 'tool', content: [{ type: 'tool-result', output: { type: 'json', value: [1] } }] },
    ]
    expect(gateway({}, 'm', prompt).messages).toEqual([
      { role: 'system', content: 'Be brief' },
      { role: 'assistant', content: '', toolCalls: [{ name: 'find', args: { id: 7 } }] },
      { role: 'tool', content: '[1]' },
    ])
  })

  test('embeddings', () => {
    const headers = { 'ai-model-id': 'openai/text-embedding-3-small' }
    const reply = { embeddings: [[1]], usage: { tokens: 1000 } }
    for (const asked of [{ values: ['a'] }, { input: 'a' }])
      expect(call('/embedding-model', asked, reply, headers).cost()).toBe(0.00002)
  })

  test('a call that was stored as plain HTTP, with no headers, reads as a model call', () => {
    const json = { content, ...nested, providerMetadata: { gateway: { cost: '0.01' } } }
    const request = { method: 'POST', url: 'http://localhost/language-model', json: { prompt: [] } }
    const run = cassetteRun({ spans: [{ kind: 'http', request, response: { status: 200, json } }] })
    expect(run).toMatchObject({ costUsd: 0.01, usage: flat.usage, toolCalls: [{ name: 'find' }] })
    expect(run.llmCalls[0].model).toBeUndefined()
  })
})

describe("Gemini's interactions", () => {
  const usage = { total_input_tokens: 10, total_output_tokens: 5, total_thought_tokens: 3 }
  const done = { model: 'gemini-2.5-flash', status: 'requires_action', usage }
  const text = { type: 'text', text: 'One moment' }
  const find = { type: 'function_call', name: 'find', arguments: { id: 7 } }
  const event = (event_type, index, more) => ({ event_type, index, ...more })

  test.for([
    ['steps', { ...done, steps: [{ type: 'model_output', content: [text] }, find] }],
    ['outputs', { ...done, outputs: [{ type: 'thought' }, text, find] }],
    [
      'a stream of steps',
      sse(
        event('step.start', 0, { step: { type: 'model_output' } }),
        event('step.delta', 0, { delta: { type: 'text', text: 'One ' } }),
        event('step.delta', 0, { delta: { type: 'text', text: 'moment' } }),
        event('step.start', 1, { step: { ...find, arguments: {} } }),
        event('step.delta', 1, { delta: { type: 'arguments_delta', arguments: '{"id"' } }),
        event('step.delta', 1, { delta: { type: 'arguments_delta', arguments: ':7}' } }),
        { event_type: 'interaction.completed', interaction: done },
      ),
    ],
    [
      'a stream of content',
      sse(event('content.delta', 0, { delta: text }), event('content.delta', 1, { delta: find }), {
        event_type: 'interaction.complete',
        interaction: done,
      }),
    ],
  ])('%s', ([, reply]) => {
    const input = [
      { type: 'user_input', content: [{ type: 'text', text: 'Hi' }] },
      find,
      { type: 'function_result', result: 'shipped' },
    ]
    const read = call('/v1beta/interactions', { model: 'gemini-2.5-flash', input }, reply)
    expect(read).toMatchObject({
      text: 'One moment',
      toolCalls: [{ name: 'find', args: { id: 7 } }],
      usage: { inputTokens: 10, outputTokens: 8, reasoningTokens: 3 },
      finishReason: 'requires_action',
      messages: [{ content: 'Hi' }, { toolCalls: [{ name: 'find' }] }, { content: 'shipped' }],
    })
    expect(read.cost()).toBeCloseTo((10 * 0.3 + 8 * 2.5) / 1e6, 12)
  })
})

const choices = [{ message: { content: 'Hi' }, finish_reason: 'stop' }]
const tokens = { prompt_tokens: 1000, completion_tokens: 1000 }
const chat = (model, more, url = '/chat/completions') =>
  call(url, { model, messages: [] }, { choices, usage: tokens, ...more })
const claude = (more) =>
  call(
    '/v1/messages',
    { model: 'claude-haiku-4-5', messages: [] },
    more.length ? more : { content: [], ...more },
  )
const gemini = (reply) => call('/models/gemini-2.5-flash:generateContent', {}, reply)

test("Hugging Face's router", () => {
  const router = 'https://router.huggingface.co'
  const model = 'openai/gpt-oss-120b'
  const byPath = chat(model, {}, `${router}/groq/openai/v1/chat/completions`).cost()
  expect(byPath).toBeGreaterThan(0)
  expect(chat(`${model}:groq`, { model }, `${router}/v1/chat/completions`).cost()).toBe(byPath)
  expect(chat(model, {}, `${router}/v1/chat/completions`).cost()).toBeUndefined()
  const task = (path, reply) => call(`/hf-inference/models/org/m${path}`, { inputs: 'Hi' }, reply)
  const details = { generated_tokens: 2, input_length: 3, finish_reason: 'length' }
  const token = (text) => ({ token: { text }, generated_text: null })
  const last = { generated_text: 'a b', details }
  for (const reply of [[last], sse(token('a'), { ...token(' b'), ...last })]) {
    const usage = { inputTokens: 3, outputTokens: 2 }
    expect(task('', reply)).toMatchObject({ model: 'org/m', text: 'a b', usage, cut: false })
  }
  const embedded = task('/pipeline/feature-extraction', [[0.1]])
  expect(embedded).toMatchObject({ api: 'huggingface-embeddings', model: 'org/m' })
})

test("Vertex's numbers are named, and refusals keep their reasons", () => {
  expect(gemini({ candidates: [{ finishReason: 2 }] }).finishReason).toBe('MAX_TOKENS')
  const blocked = gemini({ promptFeedback: { blockReason: 'SAFETY' } })
  expect(blocked).toMatchObject({ refusal: 'The prompt was blocked (SAFETY).', error: undefined })
  const delta = { stop_reason: 'refusal', stop_details: { category: 'cyber', explanation: 'No.' } }
  for (const reply of [delta, sse({ type: 'message_delta', delta })])
    expect(claude(reply)).toMatchObject({ refusal: 'cyber: No.', error: undefined })
})

test("a host's bill comes after the user's price and before the table", () => {
  const billed = (more) => chat('gpt-5', { usage: { ...tokens, ...more } })
  expect(billed({ cost: 0.5 }).cost()).toBe(0.5)
  expect(billed({ cost: 0 }).cost()).toBe(0)
  expect(billed({ cost: 0.5 }).cost({ 'gpt-5': { input: 1, output: 1 } })).toBe(0.002)
  const cost_details = { upstream_inference_cost: 2 }
  expect(billed({ cost: 0.1, is_byok: true, cost_details }).cost()).toBe(2.1)
  expect(billed({ cost: 2, is_byok: false, cost_details }).cost()).toBe(2)
  expect(billed({ cost_in_usd_ticks: 5e9 }).cost()).toBe(0.5)
})

test('tiers and one-hour cache writes have their own rates', () => {
  const at = (service_tier, model = 'gpt-5') => chat(model, { service_tier }).cost()
  expect([at('default'), at('flex'), at('priority')]).toEqual([0.01125, 0.005625, 0.0225])
  expect(at('priority', 'gpt-3.5-turbo')).toBeUndefined()
  const usageMetadata = { promptTokenCount: 1000, candidatesTokenCount: 0, serviceTier: 'flex' }
  expect(gemini({ candidates: [{}], usageMetadata }).cost()).toBe(0.00015)
  const usage = {
    input_tokens: 0,
    output_tokens: 0,
    cache_creation_input_tokens: 3000,
    cache_creation: { ephemeral_5m_input_tokens: 2000, ephemeral_1h_input_tokens: 1000 },
  }
  expect(claude({ stop_reason: 'end_turn', usage }).cost()).toBe((2000 * 1.25 + 1000 * 2) / 1e6)
})

test.for([
  ['/chat/completions', { messages: [] }, { choices: [] }],
  ['/chat/completions', { messages: [] }, { choices: null }],
  ['/chat/completions', { messages: [] }, sse({ choices: [] }, '[DONE]')],
  ['/responses', { model: 'm', input: '' }, { status: 'completed', output: [] }],
  ['/messages', { model: 'm', messages: [] }, { content: [], stop_reason: null }],
  ['/models/g:generateContent', {}, { candidates: [] }],
  ['/models/g:generateContent', {}, { usageMetadata: {} }],
  ['/interactions', { model: 'm', input: '' }, { status: 'completed', steps: [] }],
  ['/model/m/converse', {}, { output: {} }],
  ['/language-model', { prompt: [] }, { content: [], finishReason: { unified: 'other' } }],
  ['/embeddings', { input: 'a' }, { data: [] }],
  ['/embedding-model', { values: ['a'] }, { embeddings: [] }],
])('%s with no answer in a 200 is an error: %j, %j', ([path, json, reply]) => {
  expect(call(path, json, reply).error).toMatch(/^The reply has no /)
})

test('a model that chose to say nothing has answered', () => {
  expect(claude({ stop_reason: 'end_turn' }).error).toBeUndefined()
  const reply = { status: 'completed', output: [], usage: { output_tokens: 2 } }
  expect(call('/responses', { model: 'm', input: '' }, reply).error).toBeUndefined()
})

test('no body makes these readers throw', () => {
  const key = fc.constantFrom(
    ...'prompt input inputs content steps outputs type delta step usage token output'.split(' '),
    ...'event_type index status details finishReason providerMetadata result text role'.split(' '),
  )
  const word = fc.constantFrom(
    'text',
    'tool-call',
    'finish',
    'step.delta',
    'function_result',
    'tool',
  )
  const json = fc.object({ key, values: [word, fc.integer(), fc.constant(null)], maxDepth: 3 })
  const api = fc.constantFrom('ai-gateway', 'gemini-interactions', 'huggingface')
  const holds = fc.property(api, json, json, fc.boolean(), (name, asked, event, streamed) => {
    const body = Buffer.from(streamed ? sse(event, asked) : JSON.stringify(event))
    const request = { method: 'POST', url: 'http://localhost/x', json: asked }
    return Array.isArray(readReply(name, request, { status: 200, body }).toolCalls)
  })
  fc.assert(holds, { seed: 1, numRuns: 500 })
})
