import { writeFileSync } from 'node:fs'
import { createGoogleGenerativeAI } from '@ai-sdk/google'
import { createOpenAI } from '@ai-sdk/openai'
import Anthropic from '@anthropic-ai/sdk'
import { betaZodTool } from '@anthropic-ai/sdk/helpers/beta/zod'
import { ToolError } from '@anthropic-ai/sdk/lib/tools/ToolError'
import { tool as langChainTool } from '@langchain/core/tools'
import { Command, interrupt, MemorySaver } from '@langchain/langgraph'
import { createReactAgent } from '@langchain/langgraph/prebuilt'
import { ChatOpenAI } from '@langchain/openai'
import { OpenAI as LlamaOpenAI } from '@llamaindex/openai'
import { agent as llamaAgent } from '@llamaindex/workflow'
import {
  Agent,
  tool as agentsTool,
  OpenAIProvider,
  Runner,
  setTracingDisabled,
} from '@openai/agents'
import { tool as aiTool, generateText, stepCountIs } from 'ai'
import { tool as llamaTool } from 'llamaindex'
import OpenAI from 'openai'
import { zodFunction } from 'openai/helpers/zod'
import { expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { fe, tool, wrapTools } from '../../src/index.js'
import { cassette, chat } from '../support/chat.js'
import { completion, serve } from '../support/server.js'

// The Agents SDK would send its traces to OpenAI.
setTracingDisabled(true)

const schema = z.object({ city: z.string() })
const about = { name: 'weather', description: 'The weather in a city.' }
const prompt = 'Weather in Oslo?'

const messages = [{ role: 'user', content: prompt }]
const runTools = (settings, one) =>
  new OpenAI(settings).chat.completions
    .runTools({ model: 'gpt-4o-mini', messages, tools: wrapTools([one]) })
    .finalContent()

const frameworks = {
  async 'Vercel AI SDK'(settings, execute) {
    const tools = wrapTools({ weather: aiTool({ inputSchema: schema, execute }) })
    return (
      await generateText({
        model: createOpenAI(settings).chat('gpt-4o-mini'),
        tools,
        prompt,
        stopWhen: stepCountIs(3),
      })
    ).text
  },
  async LangChain({ apiKey, baseURL }, execute) {
    const llm = new ChatOpenAI({ apiKey, model: 'gpt-4o-mini', configuration: { baseURL } })
    const agent = createReactAgent({
      llm,
      tools: wrapTools([langChainTool(execute, { ...about, schema })]),
    })
    return (await agent.invoke({ messages: [prompt] })).messages.at(-1).text
  },
  async 'OpenAI Agents SDK'(settings, execute) {
    const agent = new Agent({
      name: 'a',
      model: 'gpt-4o-mini',
      tools: wrapTools([agentsTool({ ...about, parameters: schema, execute })]),
    })
    const runner = new Runner({
      modelProvider: new OpenAIProvider({ ...settings, useResponses: false }),
      tracingDisabled: true,
    })
    return (await runner.run(agent, prompt)).finalOutput
  },
  async "OpenAI's runner"(settings, execute) {
    const run = (json) => execute(JSON.parse(json))
    return runTools(settings, { type: 'function', function: { ...about, function: run } })
  },
  async "OpenAI's runner, with zod"(settings, execute) {
    return runTools(settings, zodFunction({ ...about, parameters: schema, function: execute }))
  },
  async LlamaIndex(settings, execute) {
    const tools = wrapTools([llamaTool({ ...about, parameters: schema, execute })])
    return (
      await llamaAgent({ llm: new LlamaOpenAI({ ...settings, model: 'gpt-4o-mini' }), tools }).run(
        prompt,
      )
    ).data.result
  },
}

function provider({ json }, res) {
  const last = json.messages.at(-1)
  const reply = completion(
    last.role === 'tool'
      ? `It is ${last.content}`
      : { toolCalls: [{ name: 'weather', args: { city: 'Oslo' } }] },
  )
  if (!json.stream) return reply
  const [{ message, finish_reason }] = reply.choices
  const event = (choice) =>
    `data: ${JSON.stringify({ ...reply, choices: [{ index: 0, ...choice }] })}\n\n`
  return res
    .writeHead(200, { 'content-type': 'text/event-stream' })
    .end(`${event({ delta: message })}${event({ delta: {}, finish_reason })}data: [DONE]\n\n`)
}

test.for(Object.keys(frameworks))(
  '%s: the tool runs once, counts once and replays',
  async (name) => {
    const server = await serve(provider)
    const execute = vi.fn(async ({ city }) => `sunny in ${city}`)
    const run = async () => [
      await frameworks[name]({ apiKey: 'test', baseURL: `${server.url}/v1` }, execute),
      fe.run().toolCalls,
    ]
    const wanted = [
      expect.stringMatching(/It is "?sunny in Oslo/),
      [{ name: 'weather', args: { city: 'Oslo' } }],
    ]
    expect(await cassette().both(run)).toEqual([wanted, wanted])
    expect([execute.mock.calls.length, server.requests.length]).toEqual([1, 2])
  },
)

test('plain functions are wrapped by their key, and an unknown tool is refused', () => {
  expect(wrapTools({ add: (a, b) => a + b }).add(1, 2)).toBe(3)
  expect(() => wrapTools([{ name: 'odd' }])).toThrow('does not know the tool odd')
})

test("the Agents SDK tells the model of a tool's error, and the run has it as one", async () => {
  const server = await serve(provider)
  const run = async () => [
    await frameworks['OpenAI Agents SDK']({ apiKey: 'test', baseURL: `${server.url}/v1` }, () =>
      Promise.reject(new Error('boom')),
    ),
    fe.run().spans.find(({ kind }) => kind === 'tool').error,
  ]
  expect((await cassette().both(run)).flat()).toEqual(
    Array(4).fill(expect.stringContaining('An error occurred')),
  )
})

test("the AI SDK's own ids for Gemini's tool calls may differ, but not change places", async () => {
  const asks = ['Oslo', 'Rome'].map((city) => ({
    functionCall: { name: 'weather', args: { city } },
  }))
  const server = await serve(({ json }) => ({
    candidates: [
      {
        content: { role: 'model', parts: json.contents.length > 1 ? [{ text: 'Sunny' }] : asks },
        finishReason: 'STOP',
      },
    ],
  }))
  const run = async (edit = (body) => body) => {
    const google = createGoogleGenerativeAI({
      apiKey: 'test',
      baseURL: `${server.url}/v1beta`,
      fetch: (url, init) => fetch(url, { ...init, body: edit(init.body) }),
    })
    const tools = wrapTools({ weather: aiTool({ inputSchema: schema, execute: () => 'sun' }) })
    const model = google('gemini-2.5-flash')
    return (await generateText({ model, tools, prompt, stopWhen: stepCountIs(3) })).text
  }
  const tape = cassette()
  expect(await tape.both(() => run())).toEqual(['Sunny', 'Sunny'])
  expect(server.requests[1].json.contents[1].parts[0].functionCall.id).toHaveLength(16)
  const swapped = (body) => {
    const json = JSON.parse(body)
    json.contents[2]?.parts.reverse()
    return JSON.stringify(json)
  }
  await expect(tape.replay(() => run(swapped))).rejects.toMatchObject({ code: 'miss' })
})

test("a wrapped tool that paused is matched on the person's answer, unless recorded without it", async () => {
  const server = await serve(provider)
  const run = async (answer) => {
    const configuration = { baseURL: `${server.url}/v1` }
    const ask = langChainTool(async () => `told ${interrupt('Sure?')}`, { ...about, schema })
    const agent = createReactAgent({
      llm: new ChatOpenAI({ apiKey: 'test', model: 'gpt-4o-mini', configuration }),
      tools: wrapTools([ask]),
      checkpointer: new MemorySaver(),
    })
    const config = { configurable: { thread_id: '1' } }
    await agent.invoke({ messages: [prompt] }, config)
    return (await agent.invoke(new Command({ resume: answer }), config)).messages.at(-1).text
  }
  const tape = cassette()
  expect(await tape.both(() => run('yes'))).toEqual(Array(2).fill('It is told yes'))
  await expect(tape.replay(() => run('no'))).rejects.toThrow(/resume\[0\]\s+- yes\s+\+ no/)
  const old = tape.json()
  for (const span of old.spans) span.context = undefined
  old.timeline.seal = undefined
  writeFileSync(tape.path, JSON.stringify(old))
  expect(await tape.replay(() => run('yes'))).toBe('It is told yes')
})

test('recording a wrapped tool that asks a model says, once, what then goes unseen', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const server = await serve(() => completion('Found'))
  const { researcher } = wrapTools({ researcher: (topic) => chat(server, topic) })
  await cassette().both(async () => [await researcher('a'), await researcher('b')])
  expect(warn.mock.calls).toEqual([[expect.stringContaining("liveTools: ['researcher']")]])
})

test("a tool of Anthropic's runner replays, and runs as it did under a cassette of format 1", async () => {
  const server = await serve(({ json }) => {
    const { content: last } = json.messages.at(-1)
    const result = Array.isArray(last) && last[0]
    const asks = { type: 'tool_use', id: 'toolu_1', name: 'weather', input: { city: 'Oslo' } }
    const content = [result ? { type: 'text', text: result.content } : asks]
    const stop_reason = result ? 'end_turn' : 'tool_use'
    return { type: 'message', role: 'assistant', content, stop_reason, usage: {} }
  })
  const run = vi.fn(async ({ city }) => `sunny in ${city}`)
  const app = (wrap) => async () => {
    const tools = wrap([betaZodTool({ ...about, inputSchema: schema, run })])
    const { beta } = new Anthropic({ apiKey: 'test', baseURL: server.url })
    return (await beta.messages.toolRunner({ model: 'm', max_tokens: 9, messages, tools })).content
  }
  const answer = [{ type: 'text', text: 'sunny in Oslo' }]
  expect(await cassette().both(app(wrapTools))).toEqual([answer, answer])
  expect(run).toHaveBeenCalledTimes(1)

  const old = cassette()
  await old.use(app((tools) => tools))
  writeFileSync(old.path, JSON.stringify({ ...old.json(), version: 1 }))
  expect(await old.replay(app(wrapTools))).toEqual(answer)
  expect(run).toHaveBeenCalledTimes(3)
})

test.for([
  ['execute', { id: 'mail' }],
  ['handler', { name: 'mail' }],
])('a listed tool with its function in %s does not run on replay', async ([method, named]) => {
  const send = vi.fn(async () => 'sent')
  const [mail] = wrapTools([{ ...named, inputSchema: schema, [method]: send }])
  const tape = cassette()
  expect(await tape.both(() => mail[method]({ to: 'a' }, {}))).toEqual(['sent', 'sent'])
  expect([send.mock.calls.length, tape.json().spans[0].name]).toEqual([1, 'mail'])
})

test("a runner's tool that is wrapped already counts once, and one with no cassette runs as it did", async () => {
  const run = vi.fn(async () => 'sent')
  const [twice, once] = wrapTools([
    { name: 'mail', run: tool('mail', run) },
    { name: 'mail', run },
  ])
  const count = async () => (await twice.run({})) && fe.run().toolCalls.length
  expect(await cassette().both(count)).toEqual([1, 1])
  expect(await cassette().replay(() => once.run({}))).toBe('sent')
})

test('a ToolError that would lose its class is warned of', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const failing = [{ name: 'mail', run: () => Promise.reject(new ToolError('no')) }]
  const kept = (options) => () =>
    wrapTools(failing, options)[0]
      .run({})
      .catch((error) => error instanceof ToolError)
  expect(await cassette().both(kept({ errors: [ToolError] }))).toEqual([true, true])
  await cassette().use(kept())
  expect(warn.mock.calls).toEqual([[expect.stringContaining('errors: [ToolError]')]])
})

test('a wrapped tool that aborts its runner is warned of', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const stop = async (_, runner) => runner.controller.abort()
  const [{ function: declared }] = wrapTools([{ function: { name: 'stop', function: stop } }])
  const runner = { controller: new AbortController(), messages: [] }
  await cassette().use(() => declared.function('{}', runner))
  expect(warn.mock.calls).toEqual([[expect.stringContaining("liveTools: ['stop']")]])
})

test("a tool of OpenRouter's shape replays", async () => {
  let runs = 0
  const given = {
    type: 'function',
    function: { name: 'mail', execute: async ({ to }) => `${to} ${++runs}` },
  }
  const [{ function: declared }] = wrapTools([given])
  const results = await cassette().both(() => declared.execute({ to: 'ann' }, { turn: runs }))
  expect([results, runs]).toEqual([['ann 1', 'ann 1'], 1])
})

test('a Genkit tool, which a wrapper cannot reach, is warned of', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  await cassette().use(() => wrapTools([Object.assign(() => {}, { __action: { name: 'mail' } })]))
  expect(warn.mock.calls).toEqual([
    [expect.stringContaining("ai.defineTool(config, tool('mail', fn))")],
  ])
})
