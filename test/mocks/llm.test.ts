import { existsSync } from 'node:fs'
import { createAnthropic } from '@ai-sdk/anthropic'
import { createOpenAI } from '@ai-sdk/openai'
import Anthropic from '@anthropic-ai/sdk'
import { GoogleGenAI } from '@google/genai'
import { generateText, streamText } from 'ai'
import { describe, expect, test } from 'vitest'
import {
  costUnder,
  evaluate,
  fe,
  mockLLM,
  mockTool,
  noErrors,
  tool,
  toolNotCalled,
} from '../../src/index.js'
import { cassette, chat, client, params } from '../support/chat.js'
import { model } from '../support/model.js'
import { completion, serve } from '../support/server.js'

const anthropic = (server) => new Anthropic({ apiKey: 'test', baseURL: server.url })
const google = (server) => new GoogleGenAI({ apiKey: 'test', httpOptions: { baseUrl: server.url } })
const asked = { ...params('hi'), max_tokens: 9 }
const fromChat = ({ choices: [{ message }] }) => [
  message.content,
  JSON.parse(message.tool_calls[0].function.arguments),
]
const fromResponse = ({ output }) => [output[0].content[0].text, JSON.parse(output[1].arguments)]
const fromMessage = ({ content }) => [content[0].text, content[1].input]
const fromParts = (parts) => [
  parts.map((part) => part.text ?? '').join(''),
  parts.at(-1).functionCall.args,
]

const sdks = {
  chat: (s) => client(s).chat.completions.create(asked).then(fromChat),
  'chat stream': (s) =>
    client(s).chat.completions.stream(asked).finalChatCompletion().then(fromChat),
  responses: (s) => client(s).responses.create({ model: 'gpt-4o', input: 'hi' }).then(fromResponse),
  'responses stream': (s) =>
    client(s).responses.stream({ model: 'gpt-4o', input: 'hi' }).finalResponse().then(fromResponse),
  anthropic: (s) => anthropic(s).messages.create(asked).then(fromMessage),
  'anthropic stream': (s) => anthropic(s).messages.stream(asked).finalMessage().then(fromMessage),
  gemini: async (s) =>
    fromParts(
      (await google(s).models.generateContent({ model: 'g', contents: 'hi' })).candidates[0].content
        .parts,
    ),
  async 'gemini stream'(s) {
    const parts = []
    for await (const chunk of await google(s).models.generateContentStream({
      model: 'g',
      contents: 'hi',
    }))
      parts.push(...chunk.candidates[0].content.parts)
    return fromParts(parts)
  },
}

describe.for(Object.entries(sdks))('%s', ([, call]) => {
  const usage = { inputTokens: 7, outputTokens: 3, cachedInputTokens: 2 }
  const reply = { text: 'Let me  look.\n', toolCalls: [{ name: 'find', args: { q: 'é' } }] }

  test('the SDK accepts text, a tool call and usage; nothing is sent or written', async () => {
    const [server, tape] = [await model(), cassette()]
    await tape.use(async () => {
      const mock = mockLLM().on('hi', { ...reply, usage })
      expect(await call(server)).toEqual([reply.text, { q: 'é' }])
      expect(fe.run().llmCalls).toMatchObject([{ ...reply, usage, error: undefined }])
      expect(mock.calls).toMatchObject([{ text: 'hi' }])
    })
    expect([server.requests, existsSync(tape.path)]).toEqual([[], false])
  })

  test('with no usage the cost is unknown; a status and a cut reach the app', async () => {
    const server = await model()
    mockLLM()
      .on('*', reply, { status: 403, text: 'No entry' })
      .on('*', { ...reply, cut: true })
    await call(server)
    expect((await evaluate(costUnder(1), '')).metrics[0].status).toBe('errored')
    await expect(call(server)).rejects.toThrow('No entry')
    await expect(call(server)).rejects.toThrow()
  })
})

test("the AI SDK's stricter parsers accept it too", async () => {
  const options = { apiKey: 'test', baseURL: `${(await model()).url}/v1` }
  mockLLM().on('*', 'Fine day')
  for (const one of [
    createOpenAI(options)('gpt-4o'),
    createOpenAI(options).chat('gpt-4o'),
    createAnthropic(options)('claude-haiku-4-5'),
  ]) {
    expect((await generateText({ model: one, prompt: 'hi' })).text).toBe('Fine day')
    expect(await streamText({ model: one, prompt: 'hi' }).text).toBe('Fine day')
  }
})

test('rules, sequences, functions, retries and a hang', async () => {
  const server = await model()
  mockLLM()
    .on(/^twice/, 'one', 'two')
    .on('busy', { status: 429 }, 'free')
    .on('slow', { hang: true })
    .on(
      ({ model }) => model === 'gpt-4o-mini',
      async ({ text }) => text.toUpperCase(),
    )
  const answers = []
  for (const text of ['twice', 'twice', 'twice', 'busy']) answers.push(await chat(server, text))
  expect(answers).toEqual(['one', 'two', 'TWICE', 'free'])
  await expect(
    client(server, { timeout: 30, maxRetries: 0 }).chat.completions.create(params('slow')),
  ).rejects.toThrow('timed out')
})

test('a call with no scripted answer fails even if the app swallows it, and a mock ends with its run', async () => {
  const server = await model()
  const run = cassette().use(async () => {
    mockLLM().on('a', 'b')
    await chat(server, 'other').catch(() => {})
  })
  await expect(run).rejects.toThrow(
    'mockLLM has no reply for call 1, whose last message is "other"',
  )
  expect(server.requests).toEqual([])
  expect(await chat(server, 'a')).toBe('echo: a')
})

test('a mock is seeded from a cassette, and a mocked tool replaces its recording', async () => {
  const [server, tape] = [await model(), cassette()]
  const weather = tool('weather', async (city) => `sun in ${city}`)
  const agent = async () =>
    chat(server, await weather(await chat(server, 'where?')).catch((error) => error.message))
  await tape.use(agent)
  const before = tape.text()
  await tape.use(
    async () => {
      const mock = mockTool('weather').throws('down')
      mockLLM().fromCassette(tape.path).on('down', 'Sorry')
      expect(await agent()).toBe('Sorry')
      expect(mock.calls).toEqual([{ name: 'weather', args: 'echo: where?' }])
    },
    { mode: 'update' },
  )
  expect([tape.text(), server.requests.length]).toEqual([before, 2])
})

test('mockTool gives values, results and errors in turn, then fails', async () => {
  const add = tool('add', (a, b) => a + b)
  const run = cassette().use(() => {
    mockTool('add')
      .returns(0, false)
      .runs((a, b) => a * b)
      .throws(new RangeError('big'))
    expect([add(2, 3), add(2, 3), add(2, 3)]).toEqual([0, false, 6])
    expect(() => add(2, 3)).toThrow(RangeError)
    expect(() => add(2, 3)).toThrow()
  })
  await expect(run).rejects.toThrow("mockTool('add') has no answer for call 5: it was given 4")
})

const passes = async (metric, sample) => (await evaluate(metric, '', sample)).passed

test('toolNotCalled sees what the tool ran with, and arguments given as JSON text', async () => {
  const server = await model()
  const large = toolNotCalled('refund', { args: { amount: 1000 } })
  await cassette().use(async () => {
    mockLLM().on('*', { toolCalls: [{ name: 'refund', args: { amount: 10 } }] })
    await chat(server, 'a')
    expect(await passes(large)).toBe(true)
    tool('refund', () => 'done')({ amount: 1000 })
    expect(await passes(large)).toBe(false)
  })
  expect(await passes(large, { toolCalls: [{ name: 'refund', args: '{"amount":1000}' }] })).toBe(
    false,
  )
})

test("noErrors sees a time-out, and an MCP tool's isError", async () => {
  const server = await model()
  const hang = () => {
    mockLLM().on('*', { hang: true })
    return client(server, { timeout: 20, maxRetries: 0 }).chat.completions.create(params('a'))
  }
  for (const fail of [hang, tool('t', async () => ({ isError: true }))]) {
    const check = () =>
      fail()
        .catch(() => {})
        .then(() => passes(noErrors()))
    expect(await cassette().use(check)).toBe(false)
  }
})

test('a mock seeded from a cassette ends its reply as the model did', async () => {
  const cut = completion('half')
  cut.choices[0].finish_reason = 'length'
  const [server, tape] = [await serve(() => cut), cassette()]
  await tape.use(() => chat(server, 'a'))
  const reply = await cassette().use(() => {
    mockLLM().fromCassette(tape.path)
    return client(server).chat.completions.create(params('a'))
  })
  expect([reply.choices[0].finish_reason, server.requests.length]).toEqual(['length', 1])
})

test("an assertion in a tool's mock fails the run, even if the app catches it", async () => {
  const run = async () => {
    mockTool('t').runs((id) => expect(id).toBe('right'))
    await tool('t', async () => {})('wrong').catch(() => {})
  }
  await expect(cassette().use(run)).rejects.toThrow("expected 'wrong' to be 'right'")
})

test('a rule and fromCassette heed each result of tools that ran side by side', async () => {
  const [server, tape] = [await model(), cassette()]
  const answer = async (...results) => {
    const messages = results.map((content, i) => ({ role: 'tool', tool_call_id: `c${i}`, content }))
    const reply = await client(server).chat.completions.create({ ...params(''), messages })
    return reply.choices[0].message.content
  }
  await tape.use(() => answer('shipped', 'sunny'))
  const replies = await cassette().use(async () => {
    mockLLM().fromCassette(tape.path).on('lost', 'Sorry')
    return [await answer('sunny', 'shipped'), await answer('lost', 'sunny')]
  })
  expect(replies).toEqual(['echo: sunny', 'Sorry'])
})
