import { completion, serve } from '../support/server.js'

/** Makes ids and dates, falls back on a second model, and tells the model of a tool's error. */
export const agent = (fallbackPrompt = 'Be brief.') => `
  import { randomUUID } from 'node:crypto'
  import { appendFileSync } from 'node:fs'
  import { tool } from 'frozen-eval/trace'
  import OpenAI from 'openai'
  const client = new OpenAI({ maxRetries: 0 })
  const lookup = tool('lookup', async ({ ticket }) => {
    appendFileSync('ran.txt', 'x')
    return { ticket, state: 'shipped' }
  })
  const ask = (messages) =>
    client.chat.completions.create({ model: 'gpt-4o-mini', messages }).catch(() =>
      client.chat.completions.create({
        model: 'gpt-4o',
        messages: [{ role: 'system', content: ${JSON.stringify(fallbackPrompt)} }, ...messages],
      }))
  export async function agent() {
    const ticket = randomUUID()
    const messages = [{ role: 'user', content: ticket + ' at ' + new Date().toISOString() }]
    const { message } = (await ask(messages)).choices[0]
    const args = JSON.parse(message.tool_calls[0].function.arguments)
    if (args.ticket !== ticket) throw new Error('The model gave back the id of another run.')
    const result = await lookup(args).catch((error) => error.message)
    messages.push(message, { role: 'tool', tool_call_id: 'call_0', content: JSON.stringify(result) })
    return (await ask(messages)).choices[0].message.content
  }`

export const agentTest = (faults) => `
  import { contains, costUnder, fe, withCassette, withFaults, withMetrics } from 'frozen-eval'
  import { test } from 'vitest'
  import { agent } from './agent'
  const faulty = ${faults ? `withFaults(${faults})` : '(fn) => fn'}
  test('order', withMetrics(contains('Answer'), costUnder(0.01))(faulty(
    withCassette({ failOnUnused: true })(async () => void (await fe.score(await agent()))))))`

/** Never gives the same answer twice. */
export async function model() {
  let count = 0
  return serve(({ json: { messages, model } }) => {
    const { role, content } = messages.at(-1)
    const toolCalls = [{ name: 'lookup', args: { ticket: content.split(' ')[0] } }]
    return completion(role === 'tool' ? `Answer ${++count}` : { toolCalls }, model)
  })
}
