import { apiKey } from '../support/model.js'
import { project } from '../support/project.js'
import { completion, serve } from '../support/server.js'
import { seeded } from './simulated-suite.mjs'

export const tickets = Array.from({ length: 60 }, (_, i) => ({
  id: `order-${i + 1}`,
  input: `Where is order ${i + 1}?`,
  expected: 'shipped',
}))

export const agent = (line = 'Refunds take 5 days.') => `
  import { tool } from 'frozen-eval/trace'
  const lookup = tool('lookup', async ({ order }) => ({ order, state: 'on its way' }))
  const system = ['You answer for a shop.', 'Look an order up first.', ${JSON.stringify(line)}, 'Be polite.'].join('\\n')
  const tools = [{ type: 'function', function: { name: 'lookup', description: 'Finds an order.', parameters: { type: 'object' } } }]
  export async function ask(content) {
    const messages = [{ role: 'system', content: system }, { role: 'user', content }]
    for (;;) {
      const response = await fetch(process.env.OPENAI_BASE_URL + '/chat/completions', {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ model: 'gpt-4o-mini', messages, tools }),
      })
      const { message } = (await response.json()).choices[0]
      const [call] = message.tool_calls ?? []
      if (!call) return message.content
      const result = await lookup(JSON.parse(call.function.arguments))
      messages.push(message, { role: 'tool', tool_call_id: call.id, content: JSON.stringify(result) })
    }
  }`

const suite = `
  import { contains, fe, withMetrics, withPassRate } from 'frozen-eval'
  import { describe, test } from 'vitest'
  import { ask } from './agent'
  import rows from './tickets.json'
  describe('orders', withPassRate(0.3)(() => {
    for (const { id, input } of rows)
      test(id, withMetrics(contains('shipped'))(async () => { await fe.score(await ask(input), { input }) }))
  }))`

/** 60 rows recorded on main, from a model that is right 87% of the time, skips its tool 10% of it and varies its length. */
export async function noisyProject() {
  const random = seeded(1)
  const model = { accuracy: 0.87, toolUse: 0.9 }
  const server = await serve(({ json: { messages } }) => {
    const order = Number(/\d+/.exec(messages[1].content))
    if (messages.length === 2 && random() < model.toolUse)
      return completion({ toolCalls: [{ name: 'lookup', args: { order } }] })
    const words = Math.ceil(8 * Math.exp(3 * random()))
    const state = random() < model.accuracy ? 'has shipped' : 'cannot be found'
    const reply = completion(`Order ${order} ${state}.${' Thank you.'.repeat(words / 30)}`)
    return { ...reply, usage: { prompt_tokens: 100, completion_tokens: words } }
  })
  const env = { OPENAI_BASE_URL: `${server.url}/v1`, OPENAI_API_KEY: apiKey }
  const repo = project({
    'agent.ts': agent(),
    'orders.test.ts': suite,
    'tickets.json': JSON.stringify(tickets),
  })
  const run = (args = [], more = {}) => repo.vitest(args, { ...env, ...more })
  const commit = () => [repo.git('add', '-A'), repo.git('commit', '-qm', 'change')]
  await run()
  repo.git('init', '-q', '-b', 'main')
  commit()
  repo.git('checkout', '-qb', 'feature')
  return { ...repo, model, run, commit }
}
