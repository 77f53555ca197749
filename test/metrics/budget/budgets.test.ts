import { expect, test } from 'vitest'
import {
  costUnder,
  latencyUnder,
  maxSteps,
  tokensUnder,
} from '../../../src/metrics/budget/index.js'
import { runOf } from '../../../src/run/run.js'
import { call, onSpans, reply } from '../tools/runs.js'

const usage = { inputTokens: 100, outputTokens: 20 }
const paid = (costUsd, more = {}) => reply([], { usage, costUsd, durationMs: 100, ...more })
const refused = reply([], { text: undefined, error: 'HTTP 429', durationMs: 0 })
const judge = { kind: 'judge', name: 'j', usage, costUsd: 9, durationMs: 9000 }
const spans = [refused, paid(0.1, { startMs: 0 }), paid(0.2, { startMs: 50 }), judge]

test.for([
  ['cost', costUnder, 0.3, {}],
  ['tokens', tokensUnder, 240, {}],
  ['input tokens', tokensUnder, 200, { kind: 'input' }],
  ['output tokens', tokensUnder, 40, { kind: 'output' }],
  ['overlapping time', latencyUnder, 150, {}],
  ['steps', maxSteps, 3, {}],
])('%s: passes at the limit and fails over it, judges apart', async ([, budget, used, options]) => {
  expect((await onSpans(budget(used, options), spans)).status).toBe('passed')
  expect((await onSpans(budget(used * 0.999, options), spans)).status).toBe('failed')
})

test('a budget measures synchronously and says what was used', () => {
  expect(costUnder(0.25).measure({ run: runOf(spans) }).reason).toBe(
    'Used $0.3, over the limit of $0.25.',
  )
})

test.for([
  ['an unknown model', costUnder, [paid(0), paid(undefined)], 'prices: { "m": { input, output } }'],
  ['a stream with no usage', costUnder, [paid(0), reply()], 'include_usage'],
  ['a stream with no usage', tokensUnder, [paid(0), reply()], 'include_usage'],
  ['a cut stream', costUnder, [reply([], { error: 'aborted' })], 'broke off'],
  ['a manual span', tokensUnder, [{ kind: 'step', name: 's', costUsd: 1 }], 'Give it usage'],
  ['no model call', costUnder, [judge], 'no model call'],
  ['no model call', tokensUnder, [], 'no model call'],
  ['only failed calls', costUnder, [refused], 'every model call failed (HTTP 429)'],
  ['an untimed call', latencyUnder, [paid(0), reply()], 'no duration'],
  ['no call', latencyUnder, [], 'no timed call'],
])('%s is errored, never 0', async ([, budget, given, remedy]) => {
  expect(await onSpans(budget(1e6), given)).toMatchObject({
    status: 'errored',
    reason: expect.stringContaining(remedy),
  })
})

test('a known cost of 0 is a cost', async () => {
  expect((await onSpans(costUnder(0), [paid(0)])).status).toBe('passed')
})

test('maxSteps counts a tool that was asked for and run once', async () => {
  const run = [
    { kind: 'step', name: 's' },
    reply([call('a')]),
    { kind: 'tool', ...call('a') },
    reply(),
  ]
  const count = async (kind) => (await onSpans(maxSteps(9, { kind }), run)).details.actual
  expect(await Promise.all([undefined, 'llm', 'tool', 'step'].map(count))).toEqual([4, 2, 1, 1])
})

test.for([undefined, '1', -1, Number.NaN, { max: 1 }])('a limit of %j is refused', (limit) => {
  expect(() => costUnder(limit)).toThrow(/first argument is the limit/)
})
