import { once } from 'node:events'
import http2 from 'node:http2'
import { expect, onTestFinished, test } from 'vitest'
import { apiKey } from '../support/model.js'
import { pluginConfig, project } from '../support/project.js'
import { responses, serveSockets } from './socket-server.js'

const app = `
  import http2 from 'node:http2'
  import OpenAI from 'openai'
  import { ResponsesWS } from 'openai/resources/responses/ws'
  const session = http2.connect(process.env.ORDERS_URL)
  const client = new OpenAI({ dangerouslyAllowBrowser: true })
  export async function answer(id) {
    const stream = session.request({ ':path': '/orders/' + id })
    stream.on('response', (head) => head[':status'] > 200 && stream.destroy(new Error('Down')))
    const order = String(await stream.toArray())
    const socket = new ResponsesWS(client)
    const input = \`Today is \${new Date().toDateString()}. \${order}\`
    socket.send({ type: 'response.create', model: 'gpt-4o-mini', input })
    const failed = socket.emitted('error').then((error) => Promise.reject(error))
    const { response } = await Promise.race([socket.emitted('response.completed'), failed])
    socket.close()
    return response.output[0].content[0].text
  }`

const tests = `
  import { costUnder, fe, withFaults, withMetrics } from 'frozen-eval'
  import { expect, test } from 'vitest'
  import { answer } from './app.js'
  test.concurrent.each([1, 2, 3])('order %i', withMetrics(costUnder(0.001))(async (id) => {
    await fe.score(await answer(id))
  }))
  test('an outage', withFaults([503, 'disconnect'])(async () => {
    expect(await answer(4).catch(() => answer(4))).toContain('shipped')
  }))`

test('an app with a module-level HTTP/2 session and a model socket replays with no server and no key', async () => {
  const model = await serveSockets(responses)
  const orders = http2.createServer((req, res) => res.end(`${req.url} has shipped`))
  await once(orders.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void orders.close())
  const repo = project({
    'app.js': app,
    'app.test.js': tests,
    'vitest.config.ts': pluginConfig("{ recordHosts: ['127.0.0.1'] }", "pool: 'vmThreads'"),
  })
  const env = {
    ORDERS_URL: `http://127.0.0.1:${orders.address().port}`,
    OPENAI_BASE_URL: `http://127.0.0.1:${model.port}/v1`,
  }
  const first = await repo.vitest([], { ...env, OPENAI_API_KEY: apiKey })
  expect(first.code, first.output).toBe(0)
  model.close()
  orders.close()
  const second = await repo.vitest([], { ...env, CI: 'true' })
  expect(second.code, second.output).toBe(0)

  // The app waits for an answer and never looks at the close, so the miss has to end the test.
  repo.write({ 'app.js': app.replace('Today is', 'It is') })
  const third = await repo.vitest([], { ...env, CI: 'true' })
  expect(third.output).toMatch(/input\s+- Today is <now>.*\s+\+ It is <now>/)
  expect(third.output).not.toContain('timed out')
  expect([third.code, model.requests.length]).toEqual([1, 4])
})
