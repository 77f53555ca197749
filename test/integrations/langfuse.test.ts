import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { langfuse, samplers, scoreTraces } from '../../src/integrations/langfuse/index.js'
import { langfuseSink, observe } from '../../src/integrations/observe/index.js'
import { defineMetric } from '../../src/metrics/metric.js'
import { completion } from '../support/server.js'
import { standIn } from './langfuse-stand-in.js'
import { says, statuses } from './otel-spans.js'

function conversation(n) {
  const at = (second) => `2026-01-0${n}T00:00:0${second}.000Z`
  const shared = {
    traceId: `t${n}`,
    traceName: n === 5 ? 'search' : 'support',
    userId: `u${n % 2}`,
    sessionId: `s${n}`,
    tags: n < 3 ? ['eu', 'beta'] : ['eu'],
    environment: 'production',
  }
  const child = { ...shared, parentObservationId: 'root' }
  const generation = (id, second, reply) => ({
    ...child,
    id,
    type: 'GENERATION',
    startTime: at(second),
    endTime: at(second + 1),
    model: 'gpt-4o-mini',
    input: JSON.stringify([{ role: 'user', content: `Question ${n}` }]),
    output: JSON.stringify(completion(reply).choices[0].message),
    usageDetails: { input: 60, input_cached_tokens: 40, output: 20, total: 120 },
    costDetails: { total: 0.5 },
  })
  return [
    { ...shared, id: 'root', type: 'AGENT', startTime: at(0), endTime: at(4) },
    generation('ask', 1, { toolCalls: [{ name: 'lookup', args: { n } }] }),
    { ...child, id: 'tool', type: 'TOOL', name: 'lookup', startTime: at(2), input: `{"n":${n}}` },
    generation('answer', 3, `Answer ${n}`),
  ]
}

async function project(options) {
  const server = await standIn({ observations: [1, 2, 3, 4, 5].flatMap(conversation), ...options })
  return { server, client: langfuse(server.connection) }
}
const broken = defineMetric({ name: 'broken', measure: () => Promise.reject(Error('down')) })()

describe('traces', () => {
  test('are whole across pages, empty ones too', async () => {
    const { client } = await project()
    const traces = await client.traces()
    expect(traces.map(({ spans }) => spans.length)).toEqual([4, 4, 4, 4, 4])
    expect(traces[4]).toMatchObject({
      id: 't1',
      name: 'support',
      input: 'Question 1',
      output: 'Answer 1',
      toolCalls: [{ name: 'lookup', args: { n: 1 } }],
      usage: { inputTokens: 200, cachedInputTokens: 80, outputTokens: 40 },
      costUsd: 1,
      durationMs: 4000,
      metadata: { userId: 'u1', tags: ['eu', 'beta'] },
    })
  })

  test.for([
    [{ name: 'search' }, 't5'],
    [{ tags: ['eu', 'beta'] }, 't2,t1'],
    [{ from: '2026-01-02', to: new Date('2026-01-04') }, 't3,t2'],
    [{ userId: 'u0' }, 't4,t2'],
    [{ sessionId: 's3' }, 't3'],
    [{ limit: 3 }, 't5,t4,t3'],
    [{ environment: 'staging' }, ''],
  ])('are chosen by %o', async ([filter, ids]) => {
    const { client } = await project()
    expect((await client.traces(filter)).map(({ id }) => id).join()).toBe(ids)
  })

  test('a cost of 0 is Langfuse having no price, so it is worked out or unknown', async () => {
    const call = { ...conversation(1)[3], parentObservationId: null, costDetails: { total: 0 } }
    const { server, client } = await project({ observations: [{ ...call, model: 'in-house' }] })
    expect((await client.traces())[0].costUsd).toBeUndefined()
    const prices = { 'in-house': { input: 0, output: 1e6 } }
    expect((await langfuse({ ...server.connection, prices }).traces())[0].costUsd).toBe(20)
  })
})

test('scores are pushed, failing ones too, and a second run adds none', async () => {
  const { server, client } = await project()
  const run = async () =>
    client.pushScores(await scoreTraces(await client.traces(), [says('Answer 2'), broken]))
  await run()
  await run()
  expect(server.scores()).toHaveLength(15)
  expect(server.scores().filter(({ traceId }) => traceId === 't1')).toMatchObject([
    { name: 'says', dataType: 'NUMERIC', value: 0, comment: 'It said: Answer 1' },
    { name: 'says.status', dataType: 'CATEGORICAL', value: 'failed', environment: 'production' },
    { name: 'broken.status', value: 'errored', comment: 'down' },
  ])
  const good = samplers.byScore('says', { atLeast: 1 }).select(await client.traces())
  expect(good.map(({ id, scores }) => [id, scores])).toEqual([['t2', { says: 1 }]])
})

describe('datasets', () => {
  const items = [0, 1, 2, 3, 4].map((n) => ({
    id: `i${n}`,
    datasetId: 'd1',
    datasetName: 'a/b & c',
    status: n === 3 ? 'ARCHIVED' : 'ACTIVE',
    input: n,
    expectedOutput: n === 4 ? null : n * 2,
  }))

  test('give their active items, and an empty one is an error', async () => {
    const { client } = await project({ items })
    expect(await client.dataset('a/b & c')).toEqual([
      { id: 'i0', input: 0, expected: 0 },
      { id: 'i1', input: 1, expected: 2 },
      { id: 'i2', input: 2, expected: 4 },
      { id: 'i4', input: 4 },
    ])
    await expect(client.dataset('other')).rejects.toThrow('no active items')
  })

  test('an experiment is stored once, and a new output never keeps an old score', async () => {
    const { server, client } = await project({ items, observations: [] })
    const equal = defineMetric({
      name: 'equal',
      needs: ['expected'],
      measure: ({ output, expected }) => output === expected,
    })
    const run = (task) => client.scoreDataset('a/b & c', { name: 'v1', task, metrics: equal() })
    const square = ({ input }) => input * input
    const rows = await run(square)
    expect(rows.flatMap(statuses)).toEqual(['passed', 'failed', 'passed', 'errored'])
    await run(square)
    expect(server.observations.map(({ output }) => output)).toEqual(['0', '1', '4', '16'])
    expect(server.observations[0].experiment).toBe('v1')
    expect(server.scores()).toHaveLength(7)

    const [thrown] = await run((row) => (row.input ? square(row) : Promise.reject(Error('bug'))))
    expect(thrown).toMatchObject({ error: 'bug', result: { passed: false } })
    const own = server.scores().filter(({ traceId }) => traceId === server.observations[4].traceId)
    expect(own).toMatchObject([{ name: 'equal.status', value: 'errored' }])
  })
})

describe('failures', () => {
  const limited = (times, seconds) => (_, res) =>
    times-- > 0 ? res.writeHead(429, { 'retry-after': seconds }).end('Slow down') : undefined

  test('429 is retried a bounded number of times', async () => {
    const brief = await project({ intercept: limited(2, '0') })
    expect(await brief.client.traces()).toHaveLength(5)
    const lasting = await project({ intercept: limited(99, '0') })
    await expect(lasting.client.traces()).rejects.toThrow('HTTP 429 after 4 attempts (Slow down)')
    expect(lasting.server.requests).toHaveLength(4)
    const long = await project({ intercept: limited(99, '3600') })
    await expect(long.client.traces()).rejects.toThrow('Try again later')
    expect(long.server.requests).toHaveLength(1)
  })

  test('401 is not retried, names the keys and shows none', async () => {
    const { server } = await project()
    const client = langfuse({ ...server.connection, secretKey: 'sk-lf-Wr0ng9Key7Qz41xY' })
    const error = await client.traces().catch((thrown) => thrown)
    expect(error.code).toBe('service')
    expect(error.message).toMatch(/HTTP 401 .*Basic __REDACTED__.* Check LANGFUSE_PUBLIC_KEY/)
    expect(server.requests).toHaveLength(1)
  })

  test.for([
    ['a page of HTML', (res) => res.end('<html>'), 'unexpected reply (<html>)'],
    ['no list', () => ({}), 'no list'],
    ['a cursor that repeats', () => ({ data: [], meta: { cursor: 'a' } }), 'same cursor'],
    ['a dropped connection', (res) => res.destroy(), 'no answer'],
  ])('%s is not "no traces"', async ([, answer, cause]) => {
    const { client } = await project({ intercept: (_, res) => answer(res) })
    await expect(client.traces()).rejects.toThrow(cause)
  })

  test.for([
    [207, { accepted: 1, rejected: 1, errors: [{ message: 'bad' }] }, 'rejected 1 of 2 scores'],
    [301, {}, 'redirects'],
  ])('scores answered with %i were not stored', async ([status, body, cause]) => {
    const intercept = ({ method, url }, res) => {
      if (method !== 'POST') return url === '/moved' ? {} : undefined
      return res.writeHead(status, { location: '/moved' }).end(JSON.stringify(body))
    }
    const { server, client } = await project({ intercept })
    const scored = await scoreTraces(await client.traces({ limit: 1 }), says('x'))
    await expect(client.pushScores(scored)).rejects.toThrow(cause)
    expect(server.requests.filter(({ method }) => method === 'POST')).toHaveLength(1)
  })

  test('no host is assumed, and a wrong filter sends nothing', async () => {
    onTestFinished(() => vi.unstubAllEnvs())
    for (const name of ['LANGFUSE_HOST', 'LANGFUSE_BASEURL']) vi.stubEnv(name, '')
    expect(() => langfuse({ publicKey: 'a', secretKey: 'b' })).toThrow('set LANGFUSE_BASE_URL')
    const { server, client } = await project()
    await expect(client.traces({ user: 'u1' })).rejects.toThrow('unknown option "user"')
    for (const from of ['01/02/2026', '2026-02-30'])
      await expect(client.traces({ from })).rejects.toThrow('expected a Date')
    expect(server.requests).toEqual([])
  })
})

test("langfuseSink scores the app's trace, or makes one, and sends no content", async () => {
  const server = await standIn()
  const traceIds = ['mine', undefined]
  const sink = langfuseSink({ ...server.connection, traceId: () => traceIds.shift() })
  const ask = observe((text) => text, { metrics: says('x'), sink })
  ask('private')
  ask('private')
  expect(await ask.flush()).toMatchObject({ scored: 2, sinkErrors: 0 })
  const scored = server.scores().filter(({ name }) => name === 'says')
  expect(new Set(scored.map(({ traceId }) => traceId))).toEqual(
    new Set(['mine', server.observations[0].traceId]),
  )
  expect(server.requests.map(({ text }) => text).join()).not.toContain('private')
  const spans = server.requests.find(({ url }) => url.includes('otel'))
  expect(spans.headers['x-langfuse-ingestion-version']).toBe('4')
})
