import { tool } from 'frozen-eval/trace'
import OpenAI from 'openai'

const client = new OpenAI()

export const intents = [
  'track_order',
  'cancel_order',
  'get_refund',
  'change_shipping_address',
  'contact_human_agent',
]

const instructions = `You sort the tickets of an online tea shop.
If a ticket names an order, look it up first.
Choose the intent that fits best.
Answer in JSON: "label" is one of ${intents.join(', ')}, and "reply" is one sentence.`

const lookupOrder = tool('lookup_order', async ({ id }: { id: string }) => ({
  id,
  status: Number(id) % 2 ? 'packed' : 'shipped',
}))

const tools: OpenAI.ChatCompletionTool[] = [
  {
    type: 'function',
    function: {
      name: 'lookup_order',
      parameters: { type: 'object', properties: { id: { type: 'string' } }, required: ['id'] },
    },
  },
]

export interface Routed {
  label: string
  reply: string
}

export async function route(ticket: string, model: string): Promise<Routed> {
  const messages: OpenAI.ChatCompletionMessageParam[] = [
    { role: 'system', content: instructions },
    { role: 'user', content: ticket },
  ]
  for (let turn = 0; turn < 3; turn++) {
    const reply = await client.chat.completions.create({ model, messages, tools })
    const message = reply.choices[0]?.message
    if (!message?.tool_calls?.length) return JSON.parse(message?.content ?? '')
    messages.push(message)
    for (const call of message.tool_calls.filter((call) => call.type === 'function')) {
      const order = await lookupOrder(JSON.parse(call.function.arguments))
      messages.push({ role: 'tool', tool_call_id: call.id, content: JSON.stringify(order) })
    }
  }
  throw new Error('The agent did not answer in three turns.')
}
