// Tools that steer their framework, tools that are wrapped already, and MCP's other transports.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { createOpenAI } from '@ai-sdk/openai'
import { Command, MessagesAnnotation, START, StateGraph } from '@langchain/langgraph'
import { ChatOpenAI } from '@langchain/openai'
import { Agent as MastraAgent } from '@mastra/core/agent'
import { Mastra } from '@mastra/core/mastra'
import { InMemoryStore } from '@mastra/core/storage'
import { createTool } from '@mastra/core/tools'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js'
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js'
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js'
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js'
import { Agent, tool as agentsTool, OpenAIProvider, Runner } from '@openai/agents'
import { fe, withCassette } from 'frozen-eval'
import { wrapTools } from 'frozen-eval/trace'
import { createAgent, ToolMessage, tool } from 'langchain'
import { expect, onTestFinished, test, vi } from 'vitest'
import { baseURL, description, instructions, schema } from './shop.mjs'

const replaying = process.env.CI === 'true'
const question = 'use refund {"order":7}'
const model = createOpenAI({ baseURL }).chat('gpt-4o-mini')
const llm = new ChatOpenAI({ model: 'gpt-4o-mini', configuration: { baseURL } })
const runner = new Runner({ modelProvider: new OpenAIProvider({ baseURL, useResponses: false }) })
const agent = (name, more) => new Agent({ name, model: 'gpt-4o-mini', ...more })
const mastraAgent = (id, more) =>
  new MastraAgent({ id, name: id, description, instructions: id, model, ...more })
const toolSpans = () => fe.run().spans.flatMap(({ kind, name }) => (kind === 'tool' ? name : []))

/** A tool's function that must run once when recording, and on replay only if it is `live`. */
function refund(live = false) {
  const run = vi.fn(async () => 'Refunded.')
  onTestFinished(() => expect(run).toHaveBeenCalledTimes(replaying && !live ? 0 : 1))
  return (input) => run(input)
}
const agentsRefund = () =>
  agentsTool({ name: 'refund', description, parameters: schema, execute: refund() })
const mastraRefund = (execute) =>
  createTool({ id: 'refund-order', description, inputSchema: schema, execute })

test('an agent as a tool', async () => {
  const sub = agent('sub', { instructions: instructions(), tools: [agentsRefund()] })
  const tools = [sub.asTool({ toolName: 'sub', toolDescription: description })]
  await runner.run(agent('top', { tools }), `use sub ${JSON.stringify({ input: question })}`)
  expect(toolSpans()).toEqual(['sub', 'refund'])
})

test("one of Mastra's sub-agents", async () => {
  const sub = mastraAgent('sub', { instructions: instructions() })
  const { text } = await mastraAgent('top', { agents: { sub } }).generate(
    'use agent-sub {"prompt":"hi"}',
  )
  expect(text).toContain('echo')
})

test("LangGraph's handoff", async () => {
  const handOff = (_, { state, toolCallId }) => {
    const messages = [
      ...state.messages,
      new ToolMessage({ content: 'ok', tool_call_id: toolCallId }),
    ]
    return new Command({ goto: 'second', graph: Command.PARENT, update: { messages } })
  }
  const first = createAgent({
    model: llm,
    tools: [tool(handOff, { name: 'refund', description, schema })],
  })
  const graph = new StateGraph(MessagesAnnotation)
    .addNode('first', first.graph, { ends: ['second'] })
    .addNode('second', createAgent({ model: llm, systemPrompt: instructions() }).graph)
    .addEdge(START, 'first')
  expect((await graph.compile().invoke({ messages: [question] })).messages).toHaveLength(4)
})

test("Mastra's suspend", async () => {
  const run = refund()
  const refunds = mastraRefund((input, { agent }) =>
    agent.resumeData ? run(input) : agent.suspend({}),
  )
  const agents = { shop: mastraAgent('shop', { tools: { refund: refunds } }) }
  const shop = new Mastra({ agents, storage: new InMemoryStore() }).getAgent('shop')
  const { runId, finishReason } = await shop.generate(question)
  expect(finishReason).toBe('suspended')
  expect((await shop.resumeGenerate({ approved: true }, { runId })).text).toContain('Refunded')
})

test('wrapped tools count once', async () => {
  await runner.run(agent('shop', { tools: wrapTools([agentsRefund()]) }), question)
  await mastraAgent('shop', { tools: wrapTools({ refund: mastraRefund(refund()) }) }).generate(
    question,
  )
  const tools = wrapTools([tool(refund(), { name: 'refund', description, schema })])
  await createAgent({ model: llm, tools }).invoke({ messages: [question] })
  expect(toolSpans()).toEqual(['refund', 'refund', 'refund'])
})

test("the AI SDK's tool in a Mastra agent", async () => {
  const tools = { refund: { description, inputSchema: schema, execute: refund() } }
  expect((await mastraAgent('shop', { tools }).generate(question)).text).toContain('Refunded')
})

function mcpServer(run) {
  const server = new McpServer({ name: 'shop', version: '1' })
  server.registerTool('refund', { description, inputSchema: schema.shape }, async (input) => ({
    content: [{ type: 'text', text: await run(input) }],
  }))
  return server
}

async function callOver(transport) {
  const client = new Client({ name: 'shop', version: '1' })
  await client.connect(transport)
  expect((await client.listTools()).tools).toHaveLength(1)
  const { content } = await client.callTool({ name: 'refund', arguments: { order: 7 } })
  expect(content[0].text).toBe('Refunded.')
  await client.close()
}

async function callOverHttp(run) {
  const server = createServer(async (req, res) => {
    const transport = new StreamableHTTPServerTransport({})
    await mcpServer(run).connect(transport)
    await transport.handleRequest(req, res)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  await callOver(
    new StreamableHTTPClientTransport(new URL(`http://127.0.0.1:${server.address().port}/mcp`)),
  )
}

test('MCP in memory', async () => {
  const [near, far] = InMemoryTransport.createLinkedPair()
  await mcpServer(refund()).connect(far)
  await callOver(near)
})

test('MCP over HTTP', () => callOverHttp(refund()))

test(
  'a live MCP tool connects late',
  withCassette({ liveTools: ['refund'] })(() => callOverHttp(refund(true))),
)
