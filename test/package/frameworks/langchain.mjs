import { ChatOpenAI } from '@langchain/openai'
import { createAgent, tool } from 'langchain'
import { baseURL, description, instructions, modelId, refund, schema } from './shop.mjs'

export async function langchain(content) {
  const agent = createAgent({
    model: new ChatOpenAI({ model: modelId(), configuration: { baseURL } }),
    systemPrompt: instructions(),
    tools: [tool(refund('langchain'), { name: 'refund', description, schema })],
  })
  const { messages } = await agent.invoke({ messages: [{ role: 'user', content }] })
  return messages.at(-1).content
}
