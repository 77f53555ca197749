import { completion, serve } from '../support/server.js'

/** Makes ids and dates, falls back on a second model, and tells the model of a tool's error. */
export const agent = `
  import { randomUUID } from 'node:crypto'
  import { appendFileSync } from 'node:fs'
  import { tool } from 'frozen-eval/trace'
  import OpenAI from 'openai'
  const client = new OpenAI({ maxRetries: 0 })
  const lookup = tool('lookup', async ({ ticket }) => {
    appendFileSync('ran.txt', 'x')
    return { ticket, state: 'shipped' }
  })
  const ask = (messages, style) =>
    client.chat.completions.create({ model: 'gpt-4o-mini', messages }).catch(() =>
      client.chat.completions.create({
        model: 'gpt-4o',
        messages: [{ role: 'system', content: style }, ...messages],
      }))
  export async function agent(style) {
    const ticket = randomUUID()
    const messages = [{ role: 'user', content: ticket + ' at ' + new Date().toISOString() }]
    const { message } = (await ask(messages, style)).choices[0]
    const args = JSON.parse(message.tool_calls[0].function.arguments)
    if (args.ticket !== ticket) throw new Error('The model gave back the id of another run.')
    const result = await lookup(args).catch((error) => error.message)
    messages.push(message, { role: 'tool', tool_call_id: 'call_0', content: JSON.stringify(result) })
    return (await ask(messages, style)).choices[0].message.content
  }`

const testOf = (title, faults, style = 'Be brief.') => `
  test('${title}', withMetrics(contains('Answer'), costUnder(0.01))(${faults ? `withFaults(${faults})` : ''}(
    withCassette({ failOnUnused: true })(async () => void (await fe.score(await agent('${style}')))))))`

/** Two tests, so that one run of Vitest can take a step with each. `style` is the second's fallback prompt. */
export const agentTests = (order, edited, style) => `
  import { contains, costUnder, fe, withCassette, withFaults, withMetrics } from 'frozen-eval'
  import { test } from 'vitest'
  import { agent } from './agent'
  ${testOf('order', order)}
  ${testOf('edited', edited, style)}`

/** Never gives the same answer twice. */
export async function model() {
  let count = 0
  return serve(({ json: { messages, model } }) => {
    const { role, content } = messages.at(-1)
    const toolCalls = [{ name: 'lookup', args: { ticket: content.split(' ')[0] } }]
    return completion(role === 'tool' ? `Answer ${++count}` : { toolCalls }, model)
  })
}
