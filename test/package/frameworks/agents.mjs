import {
  Agent,
  BatchTraceProcessor,
  getGlobalTraceProvider,
  MCPServerStdio,
  OpenAIProvider,
  OpenAITracingExporter,
  Runner,
  setTraceProcessors,
  setTracingDisabled,
  tool,
} from '@openai/agents'
import { baseURL, description, instructions, modelId, refund, schema } from './shop.mjs'

const exporter = new OpenAITracingExporter({ endpoint: `${baseURL}/traces/ingest` })
setTraceProcessors([new BatchTraceProcessor(exporter)])
setTracingDisabled(false)
const runner = new Runner({ modelProvider: new OpenAIProvider({ baseURL, useResponses: false }) })

async function answer(text, more) {
  const agent = new Agent({ name: 'shop', model: modelId(), instructions: instructions(), ...more })
  const { finalOutput } = await runner.run(agent, text)
  await getGlobalTraceProvider().forceFlush()
  return finalOutput
}

export const agents = (text) =>
  answer(text, {
    tools: [tool({ name: 'refund', description, parameters: schema, execute: refund('agents') })],
  })

export async function agentsMcp(text) {
  const server = new MCPServerStdio({ command: 'node', args: ['mcp-server.mjs', 'agentsMcp'] })
  await server.connect()
  return answer(text, { mcpServers: [server] }).finally(() => server.close())
}
