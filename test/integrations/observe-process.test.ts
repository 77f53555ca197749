import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import manifest from '../../package.json'
import { checkout, installedPackage, project } from '../support/project.js'
import { serve } from '../support/server.js'
import { chat, otlp, span } from './otel-spans.js'

const app = (body) => `
  import { defineMetric } from 'frozen-eval'
  import { flush, jsonLinesSink, observe } from 'frozen-eval/observe'
  const watch = (measure, options, fn = () => 'ok') => observe(fn, {
    metrics: defineMetric({ name: 'mine', measure })(), sink: jsonLinesSink(process.stdout), ...options,
  })
  ${body}`
const run = (body) => project({ 'app.js': app(body) }).node(['app.js'])

test('what is pending when the app ends is scored and written', async () => {
  const { code, stdout } = await run(`
    const call = watch(() => new Promise((done) => setTimeout(done, 20, true)))
    for (let i = 0; i < 10; i++) call()`)
  expect([code, stdout.match(/"passed":true/g).length]).toEqual([0, 10])
})

test('a judge that never answers does not keep the process, and the loss is told', async () => {
  const { code, stdout, stderr } = await run(`
    const call = watch(() => new Promise(() => {}), { shutdownMs: 50, timeoutMs: 1e9 })
    for (let i = 0; i < 10; i++) call()
    process.on('exit', () => console.log(JSON.stringify(call.stats())))`)
  expect(code).toBe(0)
  expect(JSON.parse(stdout)).toMatchObject({ pending: 0, errored: 4, dropped: { shutdown: 6 } })
  expect(stderr).toContain('Raise shutdownMs')
})

test('flush() before process.exit() loses nothing', async () => {
  const { stdout } = await run('watch(() => true)(); await flush(); process.exit()')
  expect(JSON.parse(stdout).passed).toBe(true)
})

test('a rejection that the app does not handle is still unhandled', async () => {
  const { code, stderr } = await run(`watch(() => true, {}, () => Promise.reject(Error('mine')))()`)
  expect([code, stderr]).toEqual([1, expect.stringContaining('Error: mine')])
})

test('the entry points and the metrics need no peer, and intercept nothing', async () => {
  // Outside the checkout, where Vitest cannot be found.
  const dir = mkdtempSync(join(tmpdir(), 'frozen-eval-'))
  onTestFinished(() => rmSync(dir, { recursive: true }))
  cpSync(installedPackage(), join(dir, 'node_modules/frozen-eval'), { recursive: true })
  for (const name of Object.keys(manifest.dependencies)) {
    const link = join(dir, 'node_modules', name)
    mkdirSync(dirname(link), { recursive: true })
    if (!existsSync(link)) symlinkSync(join(checkout, 'node_modules', name), link, 'junction')
  }
  const user = project({
    'app.mjs': `
      import assert from 'node:assert'
      import http from 'node:http'
      import http2 from 'node:http2'
      import https from 'node:https'
      import net from 'node:net'
      const network = () => [fetch, http.request, https.request, http2.connect, net.Socket.prototype.connect]
      const before = network()
      await assert.rejects(import('vitest'))
      const { latencyUnder, relevance } = await import('frozen-eval')
      const otel = await import('frozen-eval/otel')
      const langfuse = await import('frozen-eval/langfuse')
      const observe = await import('frozen-eval/observe')

      const traces = await otel.parseTraces(${JSON.stringify(otlp(span(1, chat('Q', 'A'))))})
      const judge = () => { throw new Error('The judge was asked.') }
      const [{ result }] = await otel.scoreTraces(traces, [latencyUnder(5), relevance({ judge })])
      assert.equal(result.metrics[0].status, 'passed')
      assert.match(result.metrics[1].reason, /The judge was asked/)
      const call = observe.observe(() => 'A', { metrics: latencyUnder(1e6), sink() {} })
      call()
      assert.equal((await call.flush()).scored, 1)
      const client = langfuse.langfuse({ baseUrl: process.argv[2], publicKey: 'a', secretKey: 'b' })
      await assert.rejects(client.traces(), /npm install @langfuse.client/)
      await assert.rejects(otel.exportRun(traces[0]), /needs @opentelemetry.api/)
      assert.deepEqual(network(), before)
      for (const entry of [otel, langfuse, observe]) console.log(Object.keys(entry).join(' '))`,
  })
  cpSync(join(user.dir, 'app.mjs'), join(dir, 'app.mjs'))
  const { url } = await serve(() => ({}))
  const { output } = await user.node([join(dir, 'app.mjs'), url], { NODE_PATH: '' })
  expect(output.trim().split('\n')).toEqual([
    'addToDataset exportRun loadTraces parseTraces samplers scoreTraces toRow',
    'addToDataset langfuse samplers scoreTraces toRow',
    'flush jsonLinesSink langfuseSink observe otelSink samplers',
  ])
})
