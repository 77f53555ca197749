import { createMCPClient } from '@ai-sdk/mcp'
import { createOpenAI } from '@ai-sdk/openai'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { generateText, stepCountIs } from 'ai'
import OpenAI from 'openai'
import { baseURL, instructions, modelId } from './shop.mjs'

const transport = (app) =>
  new StdioClientTransport({ command: 'node', args: ['mcp-server.mjs', app] })

export async function mcp(content) {
  const client = new Client({ name: 'shop', version: '1' })
  await client.connect(transport('mcp'))
  const tools = (await client.listTools()).tools.map(({ name, description, inputSchema }) => ({
    type: 'function',
    function: { name, description, parameters: inputSchema },
  }))
  const messages = [
    { role: 'system', content: instructions() },
    { role: 'user', content },
  ]
  const { completions } = new OpenAI({ baseURL }).chat
  try {
    for (;;) {
      const { message } = (await completions.create({ model: modelId(), messages, tools }))
        .choices[0]
      if (!message.tool_calls) return message.content
      messages.push(message)
      for (const { id, function: call } of message.tool_calls) {
        const result = await client.callTool({
          name: call.name,
          arguments: JSON.parse(call.arguments),
        })
        messages.push({ role: 'tool', tool_call_id: id, content: result.content[0].text })
      }
    }
  } finally {
    await client.close()
  }
}

export async function aiSdkMcp(prompt) {
  const client = await createMCPClient({ transport: transport('aiSdkMcp') })
  const { text } = await generateText({
    model: createOpenAI({ baseURL }).chat(modelId()),
    system: instructions(),
    prompt,
    tools: await client.tools(),
    stopWhen: stepCountIs(3),
  }).finally(() => client.close())
  return text
}
