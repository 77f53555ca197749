import { createGateway, embed, generateText, jsonSchema, stepCountIs, streamText } from 'ai'
import { describe, expect, test } from 'vitest'
import { fe, loadRun, mockLLM } from '../../src/index.js'
import { cassette } from '../support/chat.js'
import { serve } from '../support/server.js'

const model = 'openai/gpt-4o-mini'
const gatewayAt = ({ url }) => createGateway({ baseURL: url, apiKey: 'test' })
const inputSchema = jsonSchema({ type: 'object', properties: { id: { type: 'number' } } })
const asked = { name: 'find', args: { id: 7 } }

async function agent(call, server) {
  const result = await call({
    model: gatewayAt(server)(model),
    prompt: 'Where is order 7?',
    tools: { find: { inputSchema, execute: async ({ id }) => `${id} has shipped` } },
    stopWhen: stepCountIs(2),
  })
  return result.text
}

function answer({ url, json, headers }, res) {
  if (url === '/embedding-model') return { embeddings: [[0.5]], usage: { tokens: 1000 } }
  const first = json.prompt.length === 1
  const part = first
    ? { type: 'tool-call', toolCallId: 'a', toolName: 'find', input: '{"id":7}' }
    : { type: 'text', text: 'Shipped' }
  const end = {
    finishReason: { unified: first ? 'tool-calls' : 'stop' },
    usage: { inputTokens: { total: 100 }, outputTokens: { total: 20 } },
  }
  if (headers['ai-language-model-streaming'] !== 'true') return { content: [part], ...end }
  const text = ['start', 'delta', 'end'].map((at) => ({
    type: `text-${at}`,
    id: 't',
    delta: 'Shipped',
  }))
  const events = [...(first ? [part] : text), { type: 'finish', ...end }]
  res.setHeader('content-type', 'text/event-stream')
  return res.end(events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join(''))
}

describe.for([generateText, streamText])('%o', (call) => {
  test('records and replays with its model, tools, usage and price', async () => {
    const [server, tape] = [await serve(answer), cassette()]
    const app = async () => {
      await embed({
        model: gatewayAt(server).embedding('openai/text-embedding-3-small'),
        value: 'a',
      })
      expect(await agent(call, server)).toBe('Shipped')
      return fe.run()
    }
    const recorded = await tape.use(app)
    await server.close()
    for (const run of [recorded, await tape.use(app, { mode: 'none' }), loadRun(tape.path)]) {
      expect(run).toMatchObject({
        toolCalls: [asked],
        usage: { inputTokens: 1200, outputTokens: 40 },
      })
      expect(run.llmCalls[2]).toMatchObject({ model, tools: [{ name: 'find' }], text: 'Shipped' })
      expect(run.costUsd).toBeCloseTo((1000 * 0.02 + 200 * 0.15 + 40 * 0.6) / 1e6, 12)
    }
  })

  test('is answered by mockLLM', async () => {
    const server = await serve(answer)
    const usage = { inputTokens: 10, outputTokens: 5, cachedInputTokens: 2, reasoningTokens: 1 }
    const mock = mockLLM()
      .on('order 7', { toolCalls: [asked], usage })
      .on('7 has shipped', { status: 429 }, { text: 'On its way', usage })
    expect(await agent(call, server)).toBe('On its way')
    expect(mock.calls[0]).toMatchObject({ api: 'ai-gateway', model, tools: [{ name: 'find' }] })
    expect(fe.run()).toMatchObject({ toolCalls: [asked], usage: { outputTokens: 10 } })
    expect(server.requests).toEqual([])
  })
})

test('mockLLM answers AI SDK 5 in its own version of the format', async () => {
  const { url } = await serve(answer)
  mockLLM().on('*', { text: 'Hi', usage: { inputTokens: 1, outputTokens: 2 } })
  const headers = { 'ai-language-model-specification-version': '2', 'ai-language-model-id': model }
  const body = JSON.stringify({ prompt: [] })
  const reply = await fetch(`${url}/language-model`, { method: 'POST', headers, body })
  expect(await reply.json()).toMatchObject({ finishReason: 'stop', usage: { totalTokens: 3 } })
})
