// An agent whose tools share a database, which is seeded anew for each run.
import { expect, test } from 'vitest'
import { outcomes } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'
import { completion, serve } from '../support/server.js'

/** It calls the tools that the system prompt lists, each with the last result, and then repeats that. */
async function shop(wrap = '') {
  const server = await serve(({ json: { messages } }) => {
    const results = messages.filter(({ role }) => role === 'tool')
    const last = JSON.parse(results.at(-1)?.content ?? '{}')
    const name = messages[0].content.split(' ')[results.length]
    const args = name === 'track' ? { id: last.id } : {}
    return completion(name ? { toolCalls: [{ name, args }] } : JSON.stringify(last))
  })
  const app = project({
    'vitest.config.ts': pluginConfig('{ hermetic: true }'),
    'a.test.ts': `import { appendFileSync } from 'node:fs'
      import { tool } from 'frozen-eval'
      import OpenAI from 'openai'
      import { expect, test } from 'vitest'
      const { STEPS, WANT, BROKEN } = process.env
      const order = { id: 'row ' + process.pid, status: 'paid' }
      const functions = {
        get: ${wrap}(() => order),
        cancel() {
          if (BROKEN) throw new Error('Failed query', { cause: Object.assign(new Error('no such column'), { code: BROKEN }) })
          order.status = 'cancelled'
          return {}
        },
        track: ({ id }) => ({ status: id === order.id ? 'sent' : 'unknown' }),
      }
      const tools = Object.entries(functions).map(([name, fn]) => ({
        type: 'function',
        function: { name, parameters: {}, parse: JSON.parse, function(args) {
          appendFileSync('ran.txt', name + ' ')
          try { return fn(args) } catch (error) { return Promise.reject(error) }
        } },
      }))
      test('order', async () => {
        const messages = [{ role: 'system', content: STEPS }]
        const runner = new OpenAI().chat.completions.runTools({ model: 'gpt-4o-mini', messages, tools })
        expect(await runner.finalContent().catch(String)).toContain(WANT)
      })`,
  })
  const run = async (args, STEPS, WANT, more) => {
    app.write({ 'ran.txt': '' })
    const env = { OPENAI_BASE_URL: `${server.url}/v1`, OPENAI_API_KEY: 'test', STEPS, WANT }
    const { failed, output } = await outcomes(app, args, { ...env, ...more })
    expect(failed, output).toEqual([])
    return { ran: app.read('ran.txt').trim(), output }
  }
  return run
}

test('under -u the tools that a new answer asks for all run, and no others', async () => {
  const run = await shop()
  await run([], 'get', 'paid')
  expect((await run(['-u'], 'cancel get', 'cancelled')).ran).toBe('cancel get')
  expect((await run(['-u'], 'get track', 'sent')).ran).toBe('get track')
  const again = await run(['-u'], 'get track', 'sent')
  expect([again.ran, again.output]).toEqual([
    '',
    expect.stringContaining('did not run: get, track'),
  ])
  expect((await run([], 'get track', 'sent', { CI: 'true' })).ran).toBe('')
})

test('a tool that the user wrapped stays frozen', async () => {
  const run = await shop("((fn) => tool('get', fn))")
  await run([], 'get', 'paid')
  expect((await run(['-u'], 'cancel get', 'paid')).output).toContain('did not run: get')
})

test("a database's error is warned of, and -u tries it again; the app's own error is neither", async () => {
  const [run, other] = [await shop(), await shop()]
  const { output } = await run([], 'cancel get', 'Failed query', { BROKEN: '42703' })
  expect(output).toContain('The tool cancel threw "no such column"')
  await run(['-u'], 'cancel get', 'cancelled')
  const own = await other([], 'cancel get', 'Failed query', { BROKEN: 'SHIPPED' })
  expect(own.output).not.toContain('cancel threw')
  expect((await other(['-u'], 'cancel get', 'Failed query')).ran).toBe('')
})
