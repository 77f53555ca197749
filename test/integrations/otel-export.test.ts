import { context, trace } from '@opentelemetry/api'
import {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node'
import { expect, onTestFinished, test } from 'vitest'
import { observe, otelSink } from '../../src/integrations/observe/index.js'
import { exportRun, parseTraces } from '../../src/integrations/otel/index.js'
import { evaluate } from '../../src/metrics/evaluate.js'
import { defineMetric } from '../../src/metrics/metric.js'
import { runOf } from '../../src/run/run.js'
import { serve } from '../support/server.js'
import { says } from './otel-spans.js'

const call = { name: 'lookup', args: { id: 'private' } }
const usage = { inputTokens: 10, outputTokens: 2 }
const llm = { kind: 'llm', name: 'm', api: 'openai-chat', model: 'm', usage, costUsd: 0.25 }
const messages = [{ role: 'user', content: 'private question' }]
const run = runOf(
  [
    { ...llm, messages, text: '', toolCalls: [call], startMs: 0, durationMs: 10 },
    { kind: 'tool', ...call, result: 'private result', startMs: 10, durationMs: 5 },
    { ...llm, messages, text: 'private answer', toolCalls: [], startMs: 15, durationMs: 10 },
  ],
  { input: 'private question', output: 'private answer' },
)
const broken = defineMetric({ name: 'broken', measure: () => Promise.reject(Error('private')) })()
const result = await evaluate([says('nothing'), broken], run.output)

function sdk() {
  const exporter = new InMemorySpanExporter()
  const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] })
  return { provider, spans: () => exporter.getFinishedSpans() }
}

test('a run that is exported reads back as the same run, with its scores', async () => {
  const { url, requests } = await serve(() => ({}))
  await exportRun(run, result, { url, name: 'support', captureContent: true })
  expect(requests[0].url).toBe('/v1/traces')
  const [back] = await parseTraces(requests[0].json)
  const { input, output, toolCalls, usage, costUsd } = run
  expect(back).toMatchObject({ name: 'support', input, output, toolCalls, usage, costUsd })
  expect(back.durationMs).toBeCloseTo(25, 2)
  expect(back.scores).toEqual({ says: 0 })
})

test('through the SDK: the conventions, an error that is no score, and no content', async () => {
  const { provider, spans } = sdk()
  await exportRun(run, result, { tracer: provider.getTracer('test') })
  const [root, chat, tool, , failed, errored] = spans()
  expect([root, chat, tool].map(({ name }) => name)).toEqual([
    'invoke_workflow run',
    'chat m',
    'execute_tool lookup',
  ])
  expect(chat.parentSpanContext.spanId).toBe(root.spanContext().spanId)
  expect(chat.attributes).toMatchObject({
    'gen_ai.provider.name': 'openai',
    'gen_ai.usage.input_tokens': 10,
  })
  expect(failed.events).toMatchObject([
    {
      name: 'gen_ai.evaluation.result',
      attributes: { 'gen_ai.evaluation.score.value': 0, 'gen_ai.evaluation.score.label': 'fail' },
    },
  ])
  expect(errored.status.code).toBe(2)
  expect(errored.attributes).not.toHaveProperty(['gen_ai.evaluation.score.value'])
  const sent = spans().map(({ attributes, status, events }) => [attributes, status, events])
  expect(JSON.stringify(sent)).not.toContain('private')
})

test('spans that would be lost are an error, which holds no key', async () => {
  await expect(exportRun(run)).rejects.toThrow('No OpenTelemetry SDK is registered')
  const partly = await serve(() => ({
    partialSuccess: { rejectedSpans: '2', errorMessage: 'old' },
  }))
  await expect(exportRun(run, result, { url: partly.url })).rejects.toThrow('rejected 2 of 6')
  const page = await serve((_, res) => res.end('<html>'))
  await expect(exportRun(run, result, { url: page.url })).rejects.toThrow('unexpected reply')
  const moved = await serve((_, res) => res.writeHead(307, { location: page.url }).end())
  await expect(exportRun(run, result, { url: moved.url })).rejects.toThrow('redirects')
  expect(page.requests).toHaveLength(1)
  const echo = await serve(({ headers }, res) => res.writeHead(401).end(headers['x-api-key']))
  const options = { url: echo.url, headers: { 'x-api-key': 'Zx81kQp0Lm27Rt55Vw' } }
  await expect(exportRun(run, result, options)).rejects.toThrow(/HTTP 401 \(__REDACTED_\w{6}__\)/)
})

test('otelSink puts the scores in the trace that the call ran in', async () => {
  const { provider, spans } = sdk()
  provider.register()
  onTestFinished(() => [trace, context].map((api) => api.disable()))
  const ask = observe(async () => 'private', { metrics: says('private'), sink: otelSink() })
  for (const name of ['first', 'second']) {
    await trace.getTracer('app').startActiveSpan(name, (span) => ask().finally(() => span.end()))
  }
  await ask.flush()
  const traceIds = (name) =>
    spans().flatMap((span) => (name.test(span.name) ? span.spanContext().traceId : []))
  expect(traceIds(/evaluate says/)).toEqual(traceIds(/first|second/))
  expect(JSON.stringify(spans().map(({ attributes }) => attributes))).not.toContain('private')
})
