import { describe, expect, test } from 'vitest'
import {
  noErrors,
  noLoops,
  stepExists,
  toolArgsValid,
  toolCalled,
  toolNotCalled,
} from '../../../src/metrics/tools/index.js'
import { call, onCalls, onSpans, reply } from './runs.js'

const calls = [call('login'), call('find', { q: 'a', n: 1 }), call('find', { q: 'b' }), call('pay')]

test.for([
  [{}, 'passed', 'called 2 times'],
  [{ times: 2 }, 'passed', 'called 2 times'],
  [{ times: 0 }, 'failed', 'expected exactly 0'],
  [{ times: { min: 3 } }, 'failed', 'expected at least 3'],
  [{ times: { max: 1 } }, 'failed', 'expected exactly 1'],
  [{ times: 1, args: { q: 'b' } }, 'passed', 'called 1 time'],
  [{ args: { q: 'a' } }, 'failed', 'n: not expected, got 1'],
  [{ args: { q: 'a' }, allowExtraArgs: true }, 'passed', 'called 1 time'],
  [{ after: 'login', before: ['pay'] }, 'passed', 'called 2 times'],
  [{ before: 'login' }, 'failed', 'first called after'],
  [{ after: 'pay' }, 'failed', 'first called before'],
  [{ before: 'typo' }, 'failed', 'never called'],
])('toolCalled with %j', async ([options, status, reason]) => {
  expect(await onCalls(toolCalled('find', options), calls)).toMatchObject({
    status,
    reason: expect.stringContaining(reason),
  })
})

test('a call is not before another of the same turn, however they are listed', async () => {
  for (const turn of [calls, calls.toReversed()]) {
    const result = await onSpans(toolCalled('login', { before: 'pay' }), [reply(turn)])
    expect(result).toMatchObject({ score: 0, reason: expect.stringContaining('both at once') })
  }
})

test('toolNotCalled catches a forbidden call that has more arguments', async () => {
  expect((await onCalls(toolNotCalled('find', { args: { q: 'a' } }), calls)).score).toBe(0)
  expect((await onCalls(toolNotCalled('find', { args: { q: 'c' } }), calls)).score).toBe(1)
  expect((await onCalls(toolNotCalled('pay'), calls)).score).toBe(0)
  expect((await onCalls(toolNotCalled('pay'), undefined)).status).toBe('errored')
})

test('wrong options are refused at once', () => {
  expect(() => toolNotCalled(['a'])).toThrow(/first argument is a name/)
  expect(() => toolCalled('a', { time: 1 })).toThrow(/unknown option "time"/)
  expect(() => toolCalled('a', { times: { min: 2, max: 1 } })).toThrow(/above/)
})

test('noLoops sees a cycle, whatever the key order, and allows paging', async () => {
  const cycle = [
    { x: 1, y: 2n },
    { y: 2n, x: 1 },
    { x: 1, y: 2n },
  ].flatMap((args, page) => [call('a', args), call('next', { page })])
  expect((await onCalls(noLoops(), cycle)).details.loops).toEqual([
    { call: 'a({ x: 1, y: 2 })', count: 3 },
  ])
  expect((await onCalls(noLoops({ maxRepeats: 3 }), cycle)).score).toBe(1)
})

test('noErrors lists what failed, judges apart', async () => {
  const fine = [reply(), { kind: 'judge', name: 'j', error: 'x' }]
  const broken = [
    { kind: 'tool', name: 't', error: '' },
    { kind: 'http', name: 'h', status: 404 },
  ]
  expect((await onSpans(noErrors(), fine)).score).toBe(1)
  expect(await onSpans(noErrors(), [...fine, ...broken])).toMatchObject({
    score: 0,
    details: { errors: ['tool t: ', 'http h: HTTP 404'] },
  })
})

test('stepExists names the steps that ran', async () => {
  const spans = [{ kind: 'step', name: 'plan' }]
  expect((await onSpans(stepExists('plan'), spans)).score).toBe(1)
  expect(await onSpans(stepExists('act'), spans)).toMatchObject({
    score: 0,
    reason: expect.stringContaining('plan'),
  })
})

describe('toolArgsValid', () => {
  const schema = (type) => ({ type: 'object', properties: { q: { type } }, required: ['q'] })
  const offer = (type) => ({ tools: [{ name: 'find', parameters: schema(type) }, { name: 'now' }] })

  test('each call is held to the schema offered with it', async () => {
    const spans = [
      reply([call('find', { q: 'a' }), call('now')], offer('string')),
      reply([call('find', { q: 'a' }), call('now', '{"'), call('invented')], offer('number')),
    ]
    const { score, reason } = await onSpans(toolArgsValid(), spans)
    expect(score).toBe(2 / 5)
    expect(reason).toMatch(/find.*number.*now.*not a valid JSON.*invented.*not offered/s)
  })

  test('given schemas work with no run, and win over offered ones', async () => {
    const metric = toolArgsValid({ schemas: { find: schema('string') } })
    expect((await onCalls(metric, [call('find', { q: 'a' }), call('find')])).score).toBe(0.5)
    expect((await onSpans(metric, [reply([call('find', { q: 1 })], offer('number'))])).score).toBe(
      0,
    )
  })

  test('no schema is an error, and no call is a skip', async () => {
    expect((await onCalls(toolArgsValid(), [call('constructor')])).reason).toContain('schemas')
    expect((await onSpans(toolArgsValid(), [reply([call('a')])])).status).toBe('errored')
    expect((await onSpans(toolArgsValid(), [reply()])).status).toBe('skipped')
  })
})
