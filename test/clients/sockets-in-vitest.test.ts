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
    const order = String(await session.request({ ':path': '/orders/' + id }).toArray())
    const socket = new ResponsesWS(client)
    const input = \`Today is \${new Date().toDateString()}. \${order}\`
    socket.send({ type: 'response.create', model: 'gpt-4o-mini', input })
    const { response } = await socket.emitted('response.completed')
    socket.close()
    return response.output[0].content[0].text
  }`

const tests = `
  import { costUnder, fe, withMetrics } from 'frozen-eval'
  import { test } from 'vitest'
  import { answer } from './app.js'
  test.concurrent.each([1, 2, 3])('order %i', withMetrics(costUnder(0.001))(async (id) => {
    await fe.score(await answer(id))
  }))`

test.for((process.env.TRY ?? "pool: 'vmThreads'").split(';'))(
  'an app with a module-level HTTP/2 session and a model socket replays with no server and no key (%s)',
  async (config) => {
    const model = await serveSockets(responses)
    const orders = http2.createServer((req, res) => res.end(`${req.url} has shipped`))
    await once(orders.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => void orders.close())
    const repo = project({
      'app.js': app,
      'app.test.js': tests,
      'vitest.config.ts': pluginConfig("{ recordHosts: ['127.0.0.1'] }", config),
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
    expect(model.requests).toHaveLength(3)
    if (!process.env.TRY || !config.includes('forks')) return // TRY
    repo.write({ 'app.js': app.replace('Today is', 'It is') }) // TRY
    console.log(first.output, second.output, repo.read(repo.cassettes()[0]), (await repo.vitest([], { ...env, CI: 'true' })).output) // TRY
  },
)
