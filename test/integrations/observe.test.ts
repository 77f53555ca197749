import { readFileSync } from 'node:fs'
import { PassThrough } from 'node:stream'
import OpenAI from 'openai'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { flush, jsonLinesSink, observe, samplers } from '../../src/integrations/observe/index.js'
import { costUnder, latencyUnder, maxSteps } from '../../src/metrics/budget/index.js'
import { defineMetric } from '../../src/metrics/metric.js'
import { noErrors, toolNotCalled } from '../../src/metrics/tools/index.js'
import { completion, serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'
import { says } from './otel-spans.js'

const echo = (value) => value
const metric = (measure) => defineMetric({ name: 'mine', measure })()
const fail = () => {
  throw new Error('private failure')
}
const statuses = ({ metrics }) => metrics.map(({ status }) => status)

function watched(fn, options = {}) {
  const [records, errors] = [[], []]
  const call = observe(fn, {
    metrics: says('yes'),
    sink: (record) => records.push(record),
    onError: ({ message }) => errors.push(message),
    ...options,
  })
  return { call, records, errors }
}

describe('the caller', () => {
  test('has its value, its this and its error before any metric runs', async () => {
    const measure = vi.fn(() => true)
    const { call } = watched(
      function add(a, b) {
        return b === undefined ? a() : this.base + a + b
      },
      { metrics: metric(measure) },
    )
    expect([call.name, call.length, call.call({ base: 1 }, 2, 3)]).toEqual(['add', 2, 6])
    expect(await call(async () => 'later')).toBe('later')
    expect(() => call(fail)).toThrow('private failure')
    await expect(call(async () => fail())).rejects.toThrow('private failure')
    expect(measure).not.toHaveBeenCalled()
    expect(await call.flush()).toMatchObject({ calls: 4, sampled: 4, pending: 0 })
    expect(measure.mock.calls[0][0]).toMatchObject({ input: [2, 3], output: 6 })
  })

  test.for([
    ['sample', { sample: fail }, 'The sampler threw'],
    ['toSample', { toSample: fail }, 'toSample or toSpans threw'],
    ['an async toSample', { toSample: async () => fail() }, 'not a promise'],
    ['toSpans', { toSpans: () => [{ kind: 'llm' }] }, 'could not be scored'],
    ['a metric', { metrics: metric(fail) }, 'mine errored'],
    ['a sink', { sink: async () => fail() }, 'A sink failed'],
    ['a stream', { sink: jsonLinesSink(new PassThrough().end()) }, 'write after end'],
    ['a hung sink', { sink: () => new Promise(() => {}), timeoutMs: 5 }, 'timeoutMs'],
  ])('never sees a failure of %s', async ([, options, cause]) => {
    const { call, errors } = watched(echo, options)
    expect(call('yes')).toBe('yes')
    const { sampled, scored, errored } = await call.flush()
    expect(errors).toEqual([expect.stringContaining(cause)])
    expect(scored + errored).toBe(sampled)
  })

  test('is told of the calls that a flush did not wait for', async () => {
    const { call, errors } = watched(echo, { sink: () => new Promise((r) => setTimeout(r, 50)) })
    call('yes')
    await call.flush(0)
    await call.flush()
    expect(errors).toEqual([expect.stringContaining('Calls still pending: 1.')])
  })

  test('is told what to do about an argument that is not JSON', async () => {
    const request = {}
    request.socket = { request }
    const { call, errors } = watched(echo, {
      metrics: metric(({ input }) => !!JSON.stringify(input)),
    })
    call('yes', request)
    await call.flush()
    expect(errors).toEqual([expect.stringContaining('toSample')])
  })

  test('never sees a failure of onError', async () => {
    for (const onError of [fail, async () => fail()]) {
      const { call } = watched(echo, { sample: fail, onError })
      expect(call(1)).toBe(1)
    }
  })

  test("keeps an SDK's own promise, and its stream unread", async () => {
    const { url } = await serve(() => completion('yes'))
    const client = new OpenAI({ baseURL: url, apiKey: 'test' })
    const ask = watched(() => client.chat.completions.create({ model: 'm', messages: [] }))
    expect((await ask.call().withResponse()).response.status).toBe(200)
    const stream = watched(() => ReadableStream.from(['yes']))
    const body = stream.call()
    await flush()
    expect(await body.getReader().read()).toMatchObject({ value: 'yes' })
    expect(ask.records[0].passed).toBe(true)
    expect(stream.errors).toEqual([expect.stringContaining('returned a stream')])
  })

  test('may change its arguments and the output afterwards', async () => {
    const { call, records } = watched(() => ({ text: 'yes' }), { captureContent: true })
    const messages = ['Hi']
    call(messages).text = 'no'
    messages.push('later')
    await call.flush()
    expect(records).toMatchObject([{ input: ['Hi'], output: { text: 'yes' }, passed: true }])
  })
})

describe('scores', () => {
  test('a call that threw has not passed, and does not open the breaker', async () => {
    const metrics = [latencyUnder(1e6), says('yes'), noErrors()]
    const { call, records } = watched(fail, { metrics, breaker: { failures: 1 } })
    expect(call).toThrow()
    expect(await call.flush()).toMatchObject({ errored: 1, breakerOpen: false })
    expect(records[0]).toMatchObject({ passed: false, error: 'Error' })
    expect(statuses(records[0])).toEqual(['passed', 'errored', 'failed'])
  })

  test('calls that it cannot see are unknown until toSpans gives them', async () => {
    const metrics = [toolNotCalled('refund'), costUnder(1), maxSteps(1)]
    const usage = { inputTokens: 10, outputTokens: 1 }
    const toSpans = (text) => [{ kind: 'llm', name: 'm', model: 'm', text, toolCalls: [], usage }]
    const blind = watched(echo, { metrics })
    const seeing = watched(echo, { metrics, toSpans, prices: { m: { input: 1, output: 1 } } })
    seeing.call(blind.call('yes'))
    await flush()
    expect(statuses(blind.records[0])).toEqual(['errored', 'errored', 'errored'])
    expect(statuses(seeing.records[0])).toEqual(['passed', 'passed', 'passed'])
  })

  test('a judge that hangs costs only its own score', async () => {
    const metrics = [metric(() => new Promise(() => {})), says('yes')]
    const { call, records } = watched(echo, { metrics, timeoutMs: 20 })
    call('yes')
    await call.flush()
    expect(statuses(records[0])).toEqual(['errored', 'passed'])
  })
})

describe('load', () => {
  test.for([
    ['the oldest', 1, [0, 1, 2]],
    ['the newest', samplers.recentFirst(), [9, 8, 7]],
  ])('a full queue keeps %s and counts the rest', async ([, sample, kept]) => {
    const options = { sample, maxQueue: 3, concurrency: 1, captureContent: true }
    const { call, records, errors } = watched(echo, options)
    for (let i = 0; i < 10; i++) call(i)
    expect(call.stats()).toMatchObject({ sampled: 10, pending: 3, dropped: { queueFull: 7 } })
    await call.flush()
    expect(records.map(({ input }) => input)).toEqual(kept)
    expect(errors).toEqual([expect.stringContaining('dropped (queueFull)')])
  })

  test('the breaker opens, tries one call per cool-down, and closes', async () => {
    vi.useFakeTimers({ toFake: ['performance'] })
    onTestFinished(() => vi.useRealTimers())
    const judge = vi.fn(fail)
    const breaker = { failures: 2, cooldownMs: 1000 }
    const { call } = watched(echo, { metrics: metric(judge), breaker, concurrency: 1 })
    const five = (afterMs) => {
      vi.advanceTimersByTime(afterMs)
      for (let i = 0; i < 5; i++) call(i)
      return call.flush()
    }
    const open = (errored, breakerOpen) => ({
      breakerOpen: true,
      errored,
      dropped: { breakerOpen },
    })
    expect(await five(0)).toMatchObject(open(2, 3))
    expect(await five(999)).toMatchObject(open(2, 8))
    expect(await five(1)).toMatchObject(open(3, 12))
    judge.mockImplementation(() => true)
    expect(await five(1000)).toMatchObject({ breakerOpen: false, scored: 1 })
    expect(await five(0)).toMatchObject({ scored: 6 })
  })

  test('flush gives up at its limit, and no more than concurrency run at once', async () => {
    const waiting = []
    const metrics = metric(() => new Promise((done) => waiting.push(done)))
    const { call } = watched(echo, { metrics, concurrency: 2, timeoutMs: 500 })
    for (let i = 0; i < 3; i++) call(i)
    expect(await call.flush(20)).toMatchObject({ pending: 3 })
    expect(waiting).toHaveLength(2)
    expect(await call.flush()).toMatchObject({ pending: 0 })
  })
})

describe('content', () => {
  async function logged(options) {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
    onTestFinished(() => warn.mockRestore())
    const file = tempPath('new/scores.jsonl')
    const metrics = [says('yes'), metric(fail)]
    const call = observe((text) => text || fail(), {
      metrics,
      sink: jsonLinesSink(file),
      ...options,
    })
    call(`private sk-proj-${'aB3dE5gH7j'.repeat(5)}`)
    call('private')
    expect(() => call('')).toThrow()
    await call.flush()
    const lines = readFileSync(file, 'utf8').trimEnd().split('\n')
    expect(lines).toHaveLength(3)
    expect(warn).toHaveBeenCalledOnce()
    return `${lines}${warn.mock.calls}`
  }

  test('is in no record and no warning by default', async () => {
    expect(await logged({})).not.toContain('private')
  })

  test('is logged when asked for, without keys', async () => {
    const text = await logged({ captureContent: true })
    expect(text).toContain('"input":"private __REDACTED__"')
    expect(text).not.toContain('aB3dE5')
  })
})

test.for([
  [{ metrics: [] }, 'at least one metric'],
  [{ sink: undefined }, 'expected a sink'],
  [{ sink: 'scores.jsonl' }, 'expected a sink'],
  [{ sample: 10 }, 'rate'],
  [{ sample: samplers.recentFirst(5) }, 'whole list'],
  [{ rate: 0.1 }, 'unknown option "rate"'],
])('wrong options throw at start-up (%#)', ([options, cause]) => {
  expect(() => watched(echo, options)).toThrow(cause)
})

test('a check that lacks its input does not stop the metrics that work', async () => {
  const { call, records } = watched(echo, { metrics: [says('yes'), costUnder(1)] })
  for (let i = 0; i < 20; i++) call('yes')
  await call.flush()
  expect(records.map(statuses)).toEqual(Array(20).fill(['passed', 'errored']))
})
