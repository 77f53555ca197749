import { AlwaysOffSampler, NodeTracerProvider } from '@opentelemetry/sdk-trace-node'
import { expect, onTestFinished, test, vi } from 'vitest'
import { latencyUnder, toolNotCalled } from '../../src/index.js'
import { langfuse } from '../../src/integrations/langfuse/index.js'
import { exportRun, parseTraces, scoreTraces } from '../../src/integrations/otel/index.js'
import { runOf } from '../../src/run/run.js'
import { serve } from '../support/server.js'
import { standIn } from './langfuse-stand-in.js'
import { chat, otlp, says, span, statuses } from './otel-spans.js'

const startTime = '2026-01-01T00:00:00.000Z'
const root = (traceId, more) => ({
  traceId,
  id: 'root',
  type: 'GENERATION',
  startTime,
  output: 'Hi',
  ...more,
})
const roots = (count) => Array.from({ length: count }, (_, n) => root(`t${n}`))
const items = (count) =>
  Array.from({ length: count }, (_, n) => ({ id: `i${n}`, datasetName: 'd', input: n }))

async function project(options, own) {
  const server = await standIn(options)
  return { server, client: langfuse({ ...server.connection, ...own }) }
}

function warnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  onTestFinished(() => spy.mockRestore())
  return () => spy.mock.calls.map(([message]) => message)
}

test('a trace whose root failed has not passed, and one that recovered has', async () => {
  const failed = { status: { code: 2, message: 'crash' } }
  const traces = await parseTraces(
    otlp(
      span(1, chat('Hi'), failed),
      span(2, { 'gen_ai.operation.name': 'invoke_agent' }, { trace: 2, to: 9 }),
      span(3, chat('Hi'), { trace: 2, parent: 2, ...failed }),
      span(4, chat('Hi', 'Hello'), { trace: 2, parent: 2 }),
    ),
  )
  const scored = await scoreTraces(traces, latencyUnder(5000))
  expect(scored.map(({ result }) => result.passed)).toEqual([false, true])
})

test('a task that throws has not passed, and its error holds no key', async () => {
  const key = 'sk-proj-Zk29wq81LmHs73nd92PqZk29wq81LmHs73nd92Pq'
  const { server, client } = await project({ items: items(1) })
  const task = () => Promise.reject(new Error(`bad key ${key}`))
  const run = (metrics) => client.scoreDataset('d', { name: 'v1', task, metrics })
  expect(await run(latencyUnder(5000))).toMatchObject([{ result: { passed: false } }])
  expect(server.scores().at(-1)).toMatchObject({ name: 'frozen-eval.status', value: 'failed' })
  expect(JSON.stringify(await run(says('Hi')))).not.toContain(key)
})

test("a reply whose tool calls Langfuse's wrapper may have dropped proves nothing", async () => {
  const offered = { metadata: { tools: '[{"type":"function","name":"refund"' } }
  const observations = [
    root('a', offered),
    root('b', { metadata: { tools: [] } }),
    root('c', { ...offered, output: { type: 'function_call', name: 'look', arguments: '{}' } }),
  ]
  const { client } = await project({ observations })
  const scored = async () =>
    (await scoreTraces(await client.traces(), toolNotCalled('refund'))).flatMap(statuses)
  expect(await scored()).toEqual(['errored', 'passed', 'passed'])
  observations.push(root('d', { type: 'TOOL', name: 'refund' }))
  expect(await scored()).toEqual(['errored', 'passed', 'passed', 'failed'])
  for (const one of observations) one.traceName = 'support'
  expect(await scored()).toEqual(['passed', 'passed', 'passed', 'failed'])
})

test('a dataset with a page missing is an error, and so is one that is not there', async () => {
  const intercept = ({ url }, res) =>
    url.includes('=typo')
      ? res.writeHead(404).end()
      : { data: url.includes('page=2') ? [] : items(2), meta: { totalPages: 2, totalItems: 3 } }
  const { client } = await project({ intercept })
  await expect(client.dataset('d')).rejects.toThrow('it gave 2 of the 3 items')
  await expect(client.dataset('typo')).rejects.toThrow('a dataset named "typo"')
})

test('a trace that comes without its root is reported, not scored in part', async () => {
  const child = root('t0', { id: 'child', parentObservationId: 'root' })
  const intercept = ({ url }) => (url.includes('%2Cio') ? { data: [child] } : undefined)
  const onSkip = vi.fn()
  const { client } = await project({ observations: roots(1), intercept }, { onSkip })
  expect(await client.traces()).toEqual([])
  expect(onSkip).toHaveBeenCalledOnce()
})

test.for([
  [100, {}, 100, []],
  [101, {}, 100, [expect.stringContaining('more than 100 traces match')]],
  [5, { limit: 3 }, 3, []],
  [5, { name: 'typo' }, 0, [expect.stringContaining('no trace matches')]],
])('of %i traces, %j pulls %i', async ([count, filter, pulled, told]) => {
  const warned = warnings()
  const all = roots(count)
  const intercept = ({ url }) =>
    url.includes('typo') || url.includes('scores') ? undefined : { data: all }
  const { client } = await project({ observations: all, intercept })
  expect(await client.traces(filter)).toHaveLength(pulled)
  expect(warned()).toEqual(told)
})

test('two scores of one name on a trace are refused, and an errored one hides the old number', async () => {
  const { server, client } = await project({ observations: roots(1) })
  const traces = await client.traces()
  const [low, high] = [await scoreTraces(traces, says('No')), await scoreTraces(traces, says('Hi'))]
  await expect(client.pushScores([...low, ...high])).rejects.toThrow(
    'two different scores named "says"',
  )
  expect(server.scores()).toEqual([])
  await client.pushScores([...high, ...high])
  expect((await client.traces())[0].scores).toEqual({ says: 1 })
  const toSample = () => ({ output: undefined })
  await client.pushScores(await scoreTraces(traces, says('Hi'), { toSample }))
  expect((await client.traces())[0].scores).toEqual({})
})

test('an experiment that cannot be stored to its end says how far it came', async () => {
  let posts = 0
  const intercept = ({ url }, res) =>
    url.includes('otel') && ++posts === 2 ? res.writeHead(500).end() : undefined
  const { client } = await project({ items: items(30), intercept })
  const run = client.scoreDataset('d', { name: 'v1', task: () => 'Hi', metrics: says('Hi') })
  await expect(run).rejects.toThrow('Try again later. The first 25 of 30 rows were stored')
  expect((await run.catch((error) => error)).rows).toHaveLength(30)
})

test('an output that cannot be stored fails its own row', async () => {
  const { client } = await project({ items: items(2) })
  const circle = {}
  circle.self = circle
  const outputs = [circle, 'Hi']
  const task = () => outputs.shift()
  const rows = await client.scoreDataset('d', { name: 'v1', task, metrics: says('Hi') })
  expect(rows.map(({ error }) => error)).toEqual([expect.stringContaining('circular'), undefined])
})

test("spans that the SDK's sampler drops are told of, once", async () => {
  const warned = warnings()
  const tracer = new NodeTracerProvider({ sampler: new AlwaysOffSampler() }).getTracer('test')
  await exportRun(runOf([]), undefined, { tracer: new NodeTracerProvider().getTracer('test') })
  expect(warned()).toEqual([])
  for (const _ of [1, 2]) await exportRun(runOf([]), undefined, { tracer })
  expect(warned()).toEqual([expect.stringContaining('sampler is dropping spans')])
})

test.for([
  [401, {}, 'Check the credentials in headers.'],
  [415, {}, 'must take OTLP as JSON'],
  [429, { 'retry-after': '90' }, 'It asks for a wait of 90 s.'],
  [200, {}, 'rejected 1 of 1 spans: full'],
])('a receiver that answers %i gets its own message', async ([status, headers, message]) => {
  const body = JSON.stringify({ partial_success: { rejected_spans: 1, error_message: 'full' } })
  const { url } = await serve((_, res) => res.writeHead(status, headers).end(body))
  await expect(exportRun(runOf([]), undefined, { url })).rejects.toThrow(message)
})
