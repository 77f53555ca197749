import { createRequire } from 'node:module'
import { createOpenAI } from '@ai-sdk/openai'
import { ToolMessage } from '@langchain/core/messages'
import { tool as chainTool } from '@langchain/core/tools'
import { Command, interrupt, MemorySaver } from '@langchain/langgraph'
import { createReactAgent } from '@langchain/langgraph/prebuilt'
import { ChatOpenAI } from '@langchain/openai'
import { generateText, stepCountIs } from 'ai'
import { fe, mockTool, withCassette } from 'frozen-eval'
import { tool, wrapTools } from 'frozen-eval/trace'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { ask, effect, prompt } from './ask.mjs'

const baseURL = process.env.MODEL_URL
const model = createOpenAI({ baseURL }).chat('gpt-4o-mini')
const schema = z.object({ id: z.number() })
const work = (name) => async () => {
  effect(name)
  return `${name} worked`
}
const table = (name, execute = work(name)) => ({ [name]: { inputSchema: schema, execute } })
async function use(tools, generate = generateText) {
  const prompt = `use ${Object.keys(tools)[0]} {"id":7}`
  return (await generate({ model, tools, prompt, stopWhen: stepCountIs(2) })).text
}
const toolSpans = () => fe.run().spans.filter(({ kind }) => kind === 'tool')

test('a tool, in CommonJS too', async () => {
  expect(await use(table('esm'))).toContain('esm worked')
  expect(await use(table('cjs'), createRequire(import.meta.url)('ai').generateText)).toContain(
    'cjs worked',
  )
})

test('a wrapped tool counts once', async () => {
  const inner = tool('inside', work('inside'))
  await use(wrapTools(table('wrapped')))
  await use(table('inside', ({ id }) => inner(id)))
  expect(toolSpans().map(({ name }) => name)).toEqual(['wrapped', 'inside'])
})

test(
  'liveTools',
  withCassette({ liveTools: ['live'] })(() => use(table('live'))),
)

test('a mock', async () => {
  mockTool('mocked').returns('scripted')
  expect(await use(table('mocked'))).toContain('scripted')
})

test('an agent inside a tool', () => use(table('delegate', () => ask('sub-agent'))))

test('relies on a side effect', async () => {
  let ran = false
  await use(table('mark', async () => (ran = true)))
  if (process.env.CHANGED) expect(ran).toBe(true)
})

test('a Command and a message come back as themselves', async () => {
  const save = chainTool(
    (_, { toolCall }) => {
      effect('command')
      const message = new ToolMessage({
        content: 'saved',
        tool_call_id: toolCall.id,
        artifact: [1],
      })
      return new Command({ update: { messages: [message] } })
    },
    { name: 'save', schema },
  )
  // As after a new answer from the model.
  const id = process.env.CHANGED ? 'call_2' : 'call_1'
  const command = await save.invoke({
    type: 'tool_call',
    id,
    name: 'save',
    args: { id: 7 },
  })
  expect(command).toBeInstanceOf(Command)
  expect(command.update.messages[0]).toBeInstanceOf(ToolMessage)
  expect(command.update.messages[0]).toMatchObject({
    content: 'saved',
    tool_call_id: id,
    artifact: [1],
  })
})

test('an interrupt', async () => {
  const refund = chainTool(async () => `${interrupt('Sure?')}: ${await work('refund')()}`, {
    name: 'refund',
    schema,
  })
  const llm = new ChatOpenAI({ model: 'gpt-4o-mini', configuration: { baseURL } })
  const agent = createReactAgent({ llm, tools: [refund], checkpointer: new MemorySaver() })
  const config = { configurable: { thread_id: '1' } }
  const paused = await agent.invoke({ messages: ['use refund {"id":7}'] }, config)
  expect(paused.__interrupt__[0].value).toBe('Sure?')
  const { messages } = await agent.invoke(new Command({ resume: prompt('yes') }), config)
  expect(messages.at(-1).content).toContain('refund worked')
})

test('traces, even after the test', async () => {
  const upload = () =>
    fetch(`${baseURL}/traces/ingest`, { method: 'POST', body: `${Math.random()}` })
  expect((await upload()).ok).toBe(true)
  setTimeout(upload, 5)
})
test('waits for that upload', () => new Promise((done) => setTimeout(done, 30)))
