// A tool whose service on loopback is down, behind a client that hides the cause.
import { createServer } from 'node:net'
import { expect, test } from 'vitest'
import { outcomes } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'
import { completion, serve } from '../support/server.js'

/** The address of a server of our own, which has been stopped. */
async function stopped() {
  const server = createServer()
  await new Promise((done) => server.listen(0, '127.0.0.1', done))
  const { port } = server.address()
  await new Promise((done) => server.close(done))
  return `http://127.0.0.1:${port}`
}

async function searcher(onError, options = '', before = '') {
  const model = await serve(({ json: { messages } }) =>
    completion(messages[2]?.content ?? { toolCalls: [{ name: 'search', args: {} }] }),
  )
  const service = await serve((_, res) => res.end('a passage'))
  const app = project({
    'vitest.config.ts': pluginConfig(`{ hermetic: true, ${options} }`),
    'a.test.ts': `import OpenAI from 'openai'
      import { test } from 'vitest'
      const { SERVICE, PROMPT = 'Search.' } = process.env
      ${before}
      const search = () => fetch(SERVICE).then((reply) => reply.text(), () => { ${onError} })
      const tools = [{ type: 'function', function: { name: 'search', parameters: {}, function: search } }]
      async function ask() {
        const messages = [{ role: 'user', content: PROMPT }]
        await new OpenAI().chat.completions.runTools({ model: 'gpt-4o-mini', messages, tools }).finalContent().catch(String)
      }
      test('search', () => ask())`,
  })
  const env = { OPENAI_BASE_URL: `${model.url}/v1`, OPENAI_API_KEY: 'test', SERVICE: service.url }
  return async (args, more) => {
    const { failed, output } = await outcomes(app, args, { ...env, ...more })
    expect(failed, output).toEqual([])
    return {
      output,
      stored: app.cassettes().map(app.read).join(),
      searches: service.requests.length,
    }
  }
}

test.for([
  ['throws an error of its own', "throw new Error('Failed to connect to the index.')"],
  ['tells the model', "return 'Search is unavailable.'"],
])('the outage is not recorded if the tool %s', async ([, onError]) => {
  const run = await searcher(onError)
  const down = await run([], { SERVICE: await stopped() })
  expect(down.output).toMatch(/search failed \(ECONNREFUSED at 127\.0\.0\.1:\d+\)/)
  expect(down.stored).not.toContain('"kind": "tool"')
  expect(await run([])).toMatchObject({ searches: 1, stored: expect.stringContaining('a passage') })
})

test.for([
  "return { data: 'No match.', error: null }",
  "return 'No match. Gift cards cannot be returned.'",
  "throw new Error('No match.')",
  "return { id: 5, status: 'unavailable' }",
  "throw new Error('Item 5 is unavailable')",
])('what says nothing of it is recorded, with a warning: %s', async (onError) => {
  const run = await searcher(onError)
  const { output, stored } = await run([], { SERVICE: await stopped() })
  expect(output).toContain('A connection had failed (ECONNREFUSED at 127.0.0.1:')
  expect(stored).toMatch(/"kind": "tool",\s+"name": "search"/)
})

test("-u names a tool that ran on a service's old answers", async () => {
  const run = await searcher('', "recordHosts: ['127.0.0.1']")
  await run([])
  const { output, searches } = await run(['-u'], { PROMPT: 'Search well.' })
  expect(output).toContain(
    "these tools ran, but got a service's old answers to their requests: search.",
  )
  expect(searches).toBe(1)
})

const shared = `const failure = await globalThis.fetch(SERVICE).catch(({ cause }) => cause)
  const fetch = () => Promise.reject(failure)`

const memoised = `let first
  const fetch = () => first ??= globalThis.fetch(SERVICE)
  test('earlier', () => ask())`

test.for([
  ['failure.message', shared],
  ["'Database unavailable'", memoised],
])('an outage that a shared connection passes on is not recorded: %s', async ([words, before]) => {
  const run = await searcher(`return { error: ${words} }`, '', before)
  const { output, stored } = await run([], { SERVICE: await stopped() })
  expect(output).toContain('search failed (ECONNREFUSED at 127.0.0.1:')
  expect(stored).not.toContain('"kind": "tool"')
})

test.for([
  ['Lookup failed.', true],
  ['Service unavailable.', true],
  ['No match.', false],
])("after another's failed connection, the result %s is warned of: %s", async ([words, warns]) => {
  const run = await searcher(`return '${words}'`, '', shared)
  const { output, stored } = await run([], { SERVICE: await stopped() })
  expect(output.includes('A connection had failed'), output).toBe(warns)
  expect(stored).toContain('"kind": "tool"')
})

test("an earlier test's failed connection is no outage of this one's", async () => {
  const earlier = `import { withCassette } from 'frozen-eval'
    test('earlier', withCassette()(() => globalThis.fetch(SERVICE).catch(() => {})))
    const fetch = () => Promise.reject()`
  const run = await searcher("return 'Search is unavailable.'", '', earlier)
  const { output, stored } = await run([], { SERVICE: await stopped() })
  expect(output).not.toContain('ECONNREFUSED')
  expect(stored).toContain('"kind": "tool"')
})
