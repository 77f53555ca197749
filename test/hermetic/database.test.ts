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
      import { mockTool, tool } from 'frozen-eval'
      import OpenAI from 'openai'
      import { expect, test } from 'vitest'
      const { STEPS, WANT, BROKEN, MOCK, NOTE } = process.env
      const order = { id: 'row ' + process.pid, status: 'paid' }
      const functions = {
        get: ${wrap}(() => order),
        cancel() {
          if (BROKEN) throw new Error('Failed query', { cause: Object.assign(new Error('no such column'), { code: BROKEN.trim(), ...(BROKEN === 'ECONNREFUSED' && { errno: -111 }) }) })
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
        if (MOCK) mockTool(MOCK).returns({ status: 'mocked' })
        const messages = [{ role: 'system', content: STEPS }]
        const runner = new OpenAI().chat.completions.runTools({ model: 'gpt-4o-mini', messages, tools })
        if (NOTE) runner.on('functionToolCallResult', () => { runner.messages[0] = { role: 'system', content: STEPS + ' ' } })
        expect(await runner.finalContent().catch(String)).toContain(WANT)
      })`,
  })
  const run = async (args, STEPS, WANT, more, failing = []) => {
    app.write({ 'ran.txt': '' })
    const env = { OPENAI_BASE_URL: `${server.url}/v1`, OPENAI_API_KEY: 'test', STEPS, WANT }
    const { failed, output } = await outcomes(app, args, { ...env, ...more })
    expect(failed, output).toEqual(failing)
    const answers = app.read(app.cassettes()[0]).match(/"kind": "llm"/g).length
    return { ran: app.read('ran.txt').trim(), output, answers }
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
  expect((await run(['-u'], 'cancel get', 'paid')).output).toMatch(
    /did not run: get.\n In 1 of those tests, such as "order", another tool did run/,
  )
})

test('a prompt that is put back after a failed -u gets the results that followed its own answers', async () => {
  const run = await shop()
  await run([], 'get', 'paid')
  await run(['-u'], 'get track', 'never', {}, ['order'])
  for (const [steps, want] of [
    ['get', 'paid'],
    ['get track', 'sent'],
  ])
    await run([], steps, want, { CI: 'true' })
})

test('once a tool has been replayed, so are the later ones', async () => {
  const run = await shop()
  await run([], 'cancel get', 'cancelled')
  const { ran, output } = await run(['-u'], 'cancel get', 'cancelled', { NOTE: 'new' })
  expect([ran, output]).toEqual(['', expect.stringContaining('3 replayed, 2 recorded')])
})

test("an outage is not recorded, a missing column is warned of, and the app's own error is neither", async () => {
  const [run, other] = [await shop(), await shop()]
  const broken = async (one, BROKEN, FE_MODE = 'all') =>
    (await one([], 'cancel get', 'Failed query', { BROKEN, FE_MODE })).output
  expect(await broken(run, 'ECONNREFUSED')).toContain('cancel failed (ECONNREFUSED)')
  await run([], 'cancel get', 'cancelled')
  expect(await broken(other, '42703')).toContain('The tool cancel threw "no such column"')
  for (const own of ['SHIPPED', ' ECONNREFUSED'])
    expect(await broken(other, own)).not.toContain('frozen-eval: ')
})

test("-u drops a mocked test's old answers, unless they were recorded without the mock", async () => {
  const [run, other] = [await shop(), await shop()]
  const MOCK = 'get'
  await run([], 'get', 'mocked', { MOCK })
  expect((await run(['-u'], 'get ', 'mocked', { MOCK })).answers).toBe(2)
  await other([], 'get', 'paid')
  expect((await other(['-u'], 'get', 'mocked', { MOCK })).answers).toBe(3)
})

test.for([
  ['the first tool', 'cancel get', 'ECONNREFUSED', []],
  ['a later tool', 'get cancel get', 'ECONNREFUSED', ['-u']],
  ["a tool's own error", 'get cancel get', 'TIMEOUT', ['-u']],
])('after %s failed under -u, the next run uses no old result', async ([, steps, BROKEN, args]) => {
  const run = await shop()
  await run([], steps, 'cancelled')
  await run(['-u'], `${steps} `, 'never', { BROKEN }, ['order'])
  const reverted = await run([], steps, 'cancelled', { CI: 'true' }, ['order'])
  expect(reverted.output).toContain('the tool failed when it was to be recorded again')
  expect((await run(args, `${steps} `, 'cancelled')).ran).toBe(steps)
  expect((await run([], `${steps} `, 'cancelled', { CI: 'true' })).ran).toBe('')
})

test('a tool that throws where it gave a result is warned of', async () => {
  const run = await shop()
  await run([], 'cancel get', 'cancelled')
  const { output } = await run(['-u'], 'cancel get ', 'Failed query', { BROKEN: 'UNKNOWN' })
  expect(output).toContain('The tool cancel threw "no such column" where it gave a result before')
})

test('a tool that always throws leaves the other results good after a failed -u', async () => {
  const run = await shop()
  const [steps, BROKEN] = ['get cancel get', 'SHIPPED']
  await run([], steps, 'Failed query', { BROKEN })
  await run(['-u'], `${steps} `, 'never', { BROKEN }, ['order'])
  await run([], steps, 'Failed query', { BROKEN, CI: 'true' })
  expect((await run(['-u'], `${steps} `, 'Failed query', { BROKEN })).ran).toBe('cancel')
})
