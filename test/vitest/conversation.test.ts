import { describe, expect, test, vi } from 'vitest'
import { loadRun } from '../../src/cassette/to-run.js'
import { defineMetric } from '../../src/metrics/metric.js'
import { useCassette } from '../../src/replay/session/use-cassette.js'
import { conversation } from '../../src/vitest/conversation/conversation.js'
import { judgeServer } from '../judge/scripted.js'
import { project } from '../support/project.js'
import { completion, serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'

const talk = (agent, options, path = tempPath()) =>
  useCassette(path, () => conversation(agent, options))
const echo = (input) => `Re: ${input}`
const move = (choice, message = '') => ({ reason: 'So.', choice, message })
const moves = (...list) => vi.fn(() => list.shift())

test('the agent and the metrics get the messages so far, whatever the agent does to its list', async () => {
  const measure = vi.fn(() => 1)
  const seen = defineMetric({ name: 'seen', measure })()
  const agent = (input, history) => ({ n: history.push({ role: 'user', content: input }) })
  const history = [{ role: 'system', content: 'Be kind.' }]
  const turns = ['a', { input: 'b', expected: 0, metrics: seen }]
  const { messages, ...rest } = await talk(agent, {
    history,
    turns,
    eachTurn: [seen],
    metrics: seen,
    expected: 'all',
  })
  expect(messages.map(({ content }) => content)).toEqual([
    'Be kind.',
    'a',
    '{"n":2}',
    'b',
    '{"n":4}',
  ])
  expect(
    measure.mock.calls.map(([one]) => [one.input, one.history.length, one.output.n, one.expected]),
  ).toEqual([
    ['a', 1, 2, undefined],
    ['b', 3, 4, 0],
    ['b', 3, 4, 0],
    ['b', 3, 4, 'all'],
  ])
  expect(rest).toMatchObject({
    ended: 'script',
    result: { score: 1 },
    turns: [{ result: { score: 1 } }, { input: 'b' }],
  })
})

test('one error lists every turn that did not pass', async () => {
  const notX = defineMetric({ name: 'notX', measure: ({ text }) => !text.includes('x') })()
  const error = await talk(echo, {
    turns: ['x1', 'ok', 'x3'],
    eachTurn: notX,
    metrics: notX,
  }).catch((e) => e)
  expect(error.message.match(/^.*notX failed/gm)).toEqual([
    'Turn 1 ("x1"): notX failed',
    'Turn 3 ("x3"): notX failed',
    'The conversation: notX failed',
  ])
})

test.for([
  [{}, /needs turns/],
  [{ turns: ['a'], perTurn: [] }, /unknown option "perTurn"/],
  [{ turns: ['a', { input: 'b', metric: [] }] }, /turn 2: unknown option "metric"/],
  [{ turns: ['a'], eachTurn: () => 1 }, /Call it/],
  [{ user: { persona: 'Shy' } }, /user\.goal/],
  [{ user: { goal: 'g', maxTurns: 0 } }, /maxTurns/],
  [{ turns: ['a'], user: { goal: 'g', model: 'gpt' } }, /does not name a judge/],
])('%j is refused before the agent runs', async ([options, message]) => {
  const agent = vi.fn()
  await expect(talk(agent, options)).rejects.toThrow(message)
  expect(agent).not.toHaveBeenCalled()
})

test('an agent that returns nothing, and a call outside any cassette, are errors', async () => {
  await expect(talk(() => {}, { turns: ['a'] })).rejects.toThrow(/turn 1 is undefined/)
  await expect(conversation(echo, { turns: ['a'] })).rejects.toThrow(/inside withCassette/)
})

describe('a simulated user', () => {
  test.for([
    ['goal reached', 'goal reached'],
    ['gave up', 'gave up'],
    ['continue', 'turn limit'],
  ])('that says "%s" after its last turn ends with "%s"', async ([choice, ended]) => {
    const model = moves(move('continue', 'one'), move('continue', 'two'), move(choice, 'three'))
    const result = await talk(echo, {
      turns: ['zero'],
      user: { goal: 'Count.', maxTurns: 2, model },
    })
    expect([result.ended, ...result.turns.map(({ input }) => input)]).toEqual([
      ended,
      'zero',
      'one',
      'two',
    ])
  })

  test('is told its part, not the system prompt, and replays as judge spans', async () => {
    const next = moves(move('continue', 'Hi'), move('goal reached'))
    const server = await judgeServer(() => JSON.stringify(next()))
    const path = tempPath()
    const history = [{ role: 'system', content: 'Hidden rule' }]
    const user = { persona: 'A pirate', goal: 'Find gold' }
    const live = await talk(echo, { history, user: { ...user, model: server.judge } }, path)
    expect(server.requests[1].text).toMatch(/A pirate.*Find gold.*Re: Hi/)
    expect(server.requests[1].text).not.toContain('Hidden rule')
    await server.close()

    expect(await talk(echo, { history, user }, path)).toEqual(live)
    expect(loadRun(path)).toMatchObject({
      input: 'Hi',
      costUsd: undefined,
      spans: Array(2).fill({ kind: 'judge', name: 'simulatedUser' }),
    })
    await expect(talk(() => 'No.', { history, user }, path)).rejects.toMatchObject({ code: 'miss' })
    await expect(talk(echo, { user: { ...user, goal: 'Sail' } }, path)).rejects.toMatchObject({
      code: 'miss',
    })
  })

  test.for([move('goal reached'), move('continue', ' '), 'Hello!'])(
    'cannot open with %j',
    async (first) => {
      await expect(talk(echo, { user: { goal: 'g', model: () => first } })).rejects.toMatchObject({
        code: 'judge',
      })
    },
  )
})

test('conversations and scenarios record, replay offline and count as scored', async () => {
  const model = await serve(({ json }) => {
    const { content } = json.messages.at(-1)
    return completion(
      content === 'refund' ? { toolCalls: [{ name: 'refund', args: {} }] } : echo(content),
    )
  })
  const app = project({
    'a.test.ts': `
      import * as lib from 'frozen-eval'
      import OpenAI from 'openai'
      import { test } from 'vitest'
      const { conversation, defineMetric, scenario, tokensUnder, toolCalled, toolNotCalled, withCassette, withMetrics } = lib
      const client = new OpenAI({ baseURL: '${model.url}/v1' })
      async function agent(content, history = []) {
        const messages = [...history, { role: 'user', content }]
        return (await client.chat.completions.create({ model: 'gpt-4o-mini', messages })).choices[0].message.content ?? 'Done'
      }
      const named = (name, score = 1) => defineMetric({ name, measure: () => score })()
      const ask = (input) => agent(input)

      test('whole', withMetrics(toolCalled('refund'), named('whole'))(() => conversation(agent, {
        eachTurn: tokensUnder(120),
        turns: [{ input: 'refund', metrics: toolCalled('refund') }, { input: 'bye', metrics: toolNotCalled('refund') }],
      })))
      test('fails overall', withMetrics(tokensUnder(120))(() => conversation(agent, { turns: ['a', 'b'] })))
      test('fails unawaited', withCassette()(() => { conversation(() => 'x', { turns: ['a'], eachTurn: named('late', 0) }) }))

      const items = [{ id: 'plain', input: 'a' }, { id: 'own', input: 'refund', metrics: [toolCalled('refund')] }]
      test.concurrent.for([...items, { id: 'kept', input: 'b', cassette: 'my-name' }])('for $id', scenario(ask, named('shared')))
      test.extend({ n: 1 }).for(items)('extend $id', scenario(ask, named('shared')))
      test.each([...items, { id: 'kept', input: 'b', cassette: 'my-trials' }])('each $id', withCassette({ trials: 2 })(withMetrics(named('outer'))(scenario(ask))))
      test.for([
        { id: 'extra', input: 'a', metrics: toolCalled('refund') },
        { id: 'misspelt', input: 'a', metric: [toolCalled('refund')] },
        { id: 'name', input: 'a', cassette: '../up' },
        { id: 'input' },
      ])('fails $id', scenario(ask, named('shared')))`,
  })
  const run = async (env) => {
    const { output } = await app.vitest(
      ['--reporter=default', '--reporter=json', '--outputFile=out.json'],
      env,
    )
    const { assertionResults } = JSON.parse(app.read('out.json')).testResults[0]
    expect(assertionResults, output).toHaveLength(15)
    const failed = assertionResults.filter(({ status }) => status !== 'passed')
    expect(
      failed.map(({ failureMessages }) => failureMessages[0]),
      output,
    ).toEqual(
      [
        /The conversation: tokensUnder failed.*a\.test\.ts:\d/s,
        /late failed/,
        /toolCalled\(refund\) failed.*a\.test\.ts:\d/s,
        /not "metric"/,
        /cannot name a cassette/,
        /needs an input/,
      ].map((pattern) => expect.stringMatching(pattern)),
    )
    for (const name of ['whole', 'toolNotCalled(refund)', 'outer']) expect(output).toContain(name)
  }
  await run({ OPENAI_API_KEY: 'o' })
  await model.close()
  const files = app.cassettes()
  expect(files).toEqual(
    expect.arrayContaining(
      ['my-name', 'my-trials', 'my-trials.trial-2'].map(
        (name) => `__cassettes__/a.test.ts/${name}.json`,
      ),
    ),
  )
  expect(files).toHaveLength(2 + 3 + 2 + 6 + 1)
  const { scores } = JSON.parse(app.read(files.find((file) => file.includes('/whole-'))))
  expect(scores).toEqual({
    tokensUnder: 1,
    'toolCalled(refund)': 1,
    'toolNotCalled(refund)': 1,
    whole: 1,
  })
  await run({ CI: 'true' })
})
