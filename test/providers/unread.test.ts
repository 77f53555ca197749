import { expect, test } from 'vitest'
import { cassetteRun } from '../../src/cassette/to-run.js'
import {
  costUnder,
  evaluate,
  fe,
  maxSteps,
  noLoops,
  tokensUnder,
  toolArgsValid,
  toolCalled,
  toolNotCalled,
  toolSequence,
} from '../../src/index.js'
import { cassette, chat } from '../support/chat.js'
import { completion, serve } from '../support/server.js'

const messages = [{ role: 'user', content: 'Hi' }]
const exchange = (url, json, reply = {}) => ({
  kind: 'http',
  request: { method: 'POST', url, json },
  response: { status: 200, json: reply },
})
const known = {
  ...exchange('https://a.example/chat/completions', { messages }, completion('Hi')),
  kind: 'llm',
  api: 'openai-chat',
  costUsd: 0.01,
}
const tools = [
  toolNotCalled('refund'),
  toolCalled('refund', { times: 0 }),
  toolSequence([]),
  noLoops(),
  toolArgsValid(),
  maxSteps(9),
]
const budgets = [costUnder(1), tokensUnder(1000)]
const scored = async (metrics, span, sample) =>
  (await evaluate(metrics, '', sample, { run: cassetteRun({ spans: [known, span] }) })).metrics
const errors = async (...args) => (await scored(...args)).map(({ status }) => status === 'errored')

test.for([
  ['https://api.cohere.com/v2/chat', { anything: 1 }],
  ['https://api.openai.com/v1/threads/t/runs', { assistant_id: 'a' }],
  ['https://bedrock-runtime.us-east-1.amazonaws.com/model/meta.llama3/invoke', { prompt: 'Hi' }],
  ['https://llm.example/ask', { model: 'm', messages }],
  ['https://llm.example/ask', { messages, max_tokens: 5 }],
  ['https://llm.example/generate', { inputs: 'Hi', parameters: { max_new_tokens: 5 } }],
  ['https://llm.example/v1/chat/completions', { messages }, { answer: 'Hi' }],
  ['https://a.example/responses', { model: 'm', input: 'Hi' }, { status: 'queued', output: [] }],
])('%s with %j is neither free nor without tools', async (call) => {
  for (const { status, reason } of await scored([...tools, ...budgets], exchange(...call))) {
    expect(status).toBe('errored')
    expect(reason).toMatch(/(?:cannot read|no finished answer).*OpenAI-compatible/)
  }
})

test.for([
  ['https://shop.example/cars', { model: 'Corolla', year: 2020 }],
  ['https://shop.example/thermostat', { model: 'T1', temperature: 20, input: 'dial' }],
  ['https://chat.example/send', { messages }],
  ['https://chat.example/interactions', { input: 'click' }],
  ['https://api.openai.com/v1/files', undefined],
  ['https://api.openai.com/v1/vector_stores/v/search', { query: 'a' }],
  ['https://api.openai.com/v1/traces/ingest', { data: [] }],
  ['https://api.anthropic.com/v1/oauth/token', {}],
  ['https://api.anthropic.com/v1/messages/count_tokens', { model: 'm', messages }],
])('%s with %j is ordinary HTTP', async (call) => {
  expect(await errors([...tools, ...budgets], exchange(...call))).not.toContain(true)
})

test('a moderation call is not free, but asks for no tool', async () => {
  const span = exchange('https://api.openai.com/v1/moderations', { input: 'Hi' })
  expect(await errors([tools[0], budgets[0]], span)).toEqual([false, true])
})

test('matchers throw under .not too, and calls given by hand are scored', async () => {
  const span = exchange('https://llm.example/ask', { model: 'm', messages })
  const run = cassetteRun({ spans: [span] })
  expect(() => expect(run).not.toHaveCalledTool('refund')).toThrow('The tool calls are unknown')
  expect(() => expect(run).toMatchRunSnapshot()).toThrow('The tool calls are unknown')
  expect(await errors([tools[0]], span, { toolCalls: [] })).toEqual([false])
})

test('a 200 with no choices is not kept', async () => {
  const server = await serve(() =>
    server.requests.length === 1 ? { ...completion(''), choices: [] } : completion('Hi'),
  )
  const tape = cassette()
  await tape.use(async () => {
    await chat(server, 'Hi').catch(() => chat(server, 'Hi'))
  })
  await tape.use(
    async () => {
      expect(await chat(server, 'Hi')).toBe('Hi')
      expect(fe.run().llmCalls).toHaveLength(1)
    },
    { mode: 'none' },
  )
})
