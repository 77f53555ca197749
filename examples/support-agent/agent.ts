import { tool } from 'frozen-eval/trace'
import OpenAI from 'openai'

const client = new OpenAI()

const instructions = `You are the support agent of an online tea shop.
Look up the policy or the order before you answer.
Answer in two sentences at most.`

const policies: Record<string, string> = {
  returns: 'Items can be returned within 30 days, opened or not. Refunds take 5 days.',
  shipping: 'Orders ship within 2 days. Shipping is free above $40.',
}

// tool() is optional: it records the result, so that a replay needs no database.
const actions: Record<string, (args: never) => Promise<unknown>> = {
  lookup_policy: tool('lookup_policy', async ({ topic }: { topic: string }) => policies[topic]),
  lookup_order: tool('lookup_order', async ({ id }: { id: string }) => ({
    id,
    status: 'shipped',
    arrives: 'Friday',
  })),
}

const definition = (name: string, field: string, schema: object): OpenAI.ChatCompletionTool => ({
  type: 'function',
  function: {
    name,
    parameters: { type: 'object', properties: { [field]: schema }, required: [field] },
  },
})

const tools = [
  definition('lookup_policy', 'topic', { type: 'string', enum: Object.keys(policies) }),
  definition('lookup_order', 'id', { type: 'string' }),
]

export async function agent(question: string): Promise<string> {
  const messages: OpenAI.ChatCompletionMessageParam[] = [
    { role: 'system', content: instructions },
    { role: 'user', content: question },
  ]
  for (let turn = 0; turn < 5; turn++) {
    const reply = await client.chat.completions.create({ model: 'gpt-4o-mini', messages, tools })
    const message = reply.choices[0]?.message
    if (!message?.tool_calls?.length) return message?.content ?? ''
    messages.push(message)
    for (const call of message.tool_calls.filter((call) => call.type === 'function')) {
      const result = await actions[call.function.name]?.(
        JSON.parse(call.function.arguments) as never,
      )
      messages.push({
        role: 'tool',
        tool_call_id: call.id,
        content: JSON.stringify(result ?? null),
      })
    }
  }
  throw new Error('The agent did not answer in five turns.')
}
