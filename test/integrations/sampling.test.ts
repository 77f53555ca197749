import fc from 'fast-check'
import { expect, onTestFinished, test, vi } from 'vitest'
import { samplers } from '../../src/integrations/sampling/index.js'

const { rate, random, stratified, byScore, recentFirst, tokenBudget, adaptive, chain, union } =
  samplers
const items = Array.from({ length: 2000 }, (_, i) => ({
  id: `t${i}`,
  startedAt: new Date(i),
  durationMs: i % 100,
  error: i % 500 === 0 ? 'failed' : undefined,
  usage: { inputTokens: 8, outputTokens: 2 },
  scores: i < 3 ? { feedback: i / 2 } : {},
  metadata: { plan: i < 10 ? 'paid' : 'free' },
}))
const ids = (sampler, list = items) => sampler.select(list).map(({ id }) => id)
const share = (sampler) => ids(sampler).length / items.length

test('rate keeps its share, and the same traces on every run', () => {
  expect([share(rate(0)), share(rate(1))]).toEqual([0, 1])
  expect(share(rate(0.2))).toBeCloseTo(0.2, 1)
  expect(ids(rate(0.2))).toEqual(ids(rate(0.2)))
})

test('random depends on the seed, and not on the order', () => {
  const few = items.slice(0, 30)
  const shuffled = fc.shuffledSubarray(few, { minLength: few.length })
  const property = fc.property(shuffled, fc.integer(), (list, seed) => {
    expect(ids(random({ seed, count: 5 }), list)).toEqual(ids(random({ seed, count: 5 }), few))
  })
  fc.assert(property, { seed: 1, numRuns: 30 })
  expect(ids(random({ seed: 1, count: 5 }))).not.toEqual(ids(random({ seed: 2, count: 5 })))
  const live = () => Array.from({ length: 50 }, () => ({})).map(random({ rate: 0.5 }).gate())
  expect(live()).toEqual(live())
  expect(new Set(live()).size).toBe(2)
})

test('stratified samples each group apart', () => {
  const plans = (sampler) => sampler.select(items).map(({ metadata }) => metadata.plan)
  expect(plans(stratified('plan', random({ count: 2 })))).toEqual(['paid', 'paid', 'free', 'free'])
  expect(plans(stratified('plan', { paid: 1 }))).toEqual(Array(10).fill('paid'))
  const gate = stratified(({ metadata }) => metadata.plan, tokenBudget(20)).gate()
  expect(items.filter(gate).map(({ id }) => id)).toEqual(['t0', 't1', 't10', 't11'])
})

test('byScore counts 0 as a score, and leaves out what has none', () => {
  expect(ids(byScore('feedback', { below: 0.5 }))).toEqual(['t0'])
  expect(ids(byScore('feedback', { atLeast: 0.5 }))).toEqual(['t1', 't2'])
})

test('a token budget takes the newest that fit, and renews for live calls', () => {
  expect(ids(chain(recentFirst(), tokenBudget(25)))).toEqual(['t1999', 't1998'])
  vi.useFakeTimers({ toFake: ['performance'] })
  onTestFinished(() => vi.useRealTimers())
  const gate = tokenBudget(10, { perMs: 1000 }).gate()
  const call = { input: 'x'.repeat(20) }
  expect([call, call, call].map(gate)).toEqual([true, true, false])
  vi.advanceTimersByTime(1000)
  expect(gate(call)).toBe(true)
})

test('adaptive keeps errors and slow calls', () => {
  const wanted = items.filter(({ error, durationMs }) => error || durationMs > 94)
  expect(adaptive({ rate: 0 }).select(items)).toEqual(wanted)
  const live = items.filter(adaptive({ rate: 0 }).gate())
  expect(live.slice(-20)).toEqual(wanted.slice(-20))
  expect(ids(adaptive({ rate: 0, slowMs: 100 }))).toEqual(['t0', 't500', 't1000', 't1500'])
})

test('combined rates are independent, and a union keeps each once', () => {
  expect(share(chain(0.5, 0.5))).toBeCloseTo(0.25, 1)
  expect(share(union(0.5, 0.5))).toBeCloseTo(0.75, 1)
  expect(share(chain(stratified('plan', 0.5), adaptive({ rate: 0.5 })))).toBeCloseTo(0.26, 1)
  expect(ids(union(recentFirst(1), recentFirst(2)))).toEqual(['t1999', 't1998'])
  expect(ids(chain({ select: (list) => list.slice(0, 1) }))).toEqual(['t0'])
})

test.for([
  [() => rate(10), 'rate'],
  [() => rate(Number.NaN), 'rate'],
  [() => random({ seed: 1 }), 'count or rate'],
  [() => byScore('a', {}), 'a range'],
  [() => adaptive({ slow: 1 }), 'unknown option'],
  [() => chain(async () => false).select(items), 'true or false'],
  [() => random({ count: 1 }).gate(), 'whole list'],
  [() => byScore('a', { below: 1 }).gate(), 'no named scores'],
])('a sampler that cannot work says so (%#)', ([make, cause]) => {
  expect(make).toThrow(cause)
})
