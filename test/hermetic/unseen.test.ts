// What would otherwise run unseen, or wait for the whole time-out.
import { expect, test } from 'vitest'
import { resultsOf } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'
import { serve } from '../support/server.js'

async function errorsOf(files) {
  const repo = project({ 'vitest.config.ts': pluginConfig('{ hermetic: true }'), ...files })
  const { output } = await repo.vitestAlone([], {
    CI: 'true',
    MODEL_URL: (await serve(() => ({}))).url,
  })
  return { output, errors: resultsOf(repo).tests.map(({ errors }) => errors) }
}

test('a test that waits for ever after a miss is ended, with no wrapper too', async () => {
  const { errors } = await errorsOf({
    'a.test.mjs': `
      import { withCassette } from 'frozen-eval'
      import { test } from 'vitest'
      import WebSocket from 'ws'
      const init = { method: 'POST', body: JSON.stringify({ model: 'm', messages: [] }) }
      const swallows = () => new Promise((done) => fetch(process.env.MODEL_URL + '/v1/chat/completions', init).then(done, () => {}))
      test.concurrent('bare', swallows)
      test.concurrent('wrapped', withCassette()(swallows))
      test.concurrent('socket', () => new Promise(() => new WebSocket(process.env.MODEL_URL.replace('http', 'ws') + '/v1/realtime').on('error', () => {})))`,
  })
  expect(errors).toEqual(Array(3).fill([expect.stringContaining('No recording matches')]))
})

test("a call through BAML's native code is refused, unless a tool holds it", async () => {
  const { errors, output } = await errorsOf({
    'node_modules/@boundaryml/baml/package.json': '{ "name": "@boundaryml/baml" }',
    'node_modules/@boundaryml/baml/index.js':
      'exports.BamlRuntime = class { callFunction(name) { console.log("sent " + name) } }',
    'a.test.mjs': `
      import { BamlRuntime } from '@boundaryml/baml'
      import { tool } from 'frozen-eval/trace'
      import { test } from 'vitest'
      const call = async (name) => new BamlRuntime().callFunction(name)
      test('bare', () => call('Bare').catch(() => {}))
      test('in a tool', () => tool('ask', call, { live: true })('Held'))`,
  })
  expect(errors).toEqual([[expect.stringContaining('b.request.Bare()')], []])
  expect(output.match(/^sent \w+/gm)).toEqual(['sent Held'])
})
