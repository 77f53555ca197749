import { createOpenAI } from '@ai-sdk/openai'
import { Agent } from '@mastra/core/agent'
import { createTool } from '@mastra/core/tools'
import { baseURL, description, instructions, modelId, refund, schema } from './shop.mjs'

const tool = createTool({
  id: 'refund-order',
  description,
  inputSchema: schema,
  execute: refund('mastra'),
})

export async function mastra(text) {
  const agent = new Agent({
    id: 'shop',
    name: 'shop',
    instructions: instructions(),
    model: createOpenAI({ baseURL }).chat(modelId()),
    tools: { refund: tool },
  })
  return (await agent.generate(text)).text
}
