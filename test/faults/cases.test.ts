import { afterAll, beforeAll, expect, test } from 'vitest'
import { withFaults } from '../../src/index.js'
import { model } from '../support/model.js'
import { outcomes, resultsOf } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'

const source = `
  import { randomUUID } from 'node:crypto'
  import { appendFileSync } from 'node:fs'
  import { readFile } from 'node:fs/promises'
  import { setTimeout as sleep } from 'node:timers/promises'
  import * as lib from 'frozen-eval'
  import OpenAI from 'openai'
  import { afterEach, beforeEach, describe, expect, test } from 'vitest'
  const { fe, withFaults, withCassette, withMetrics, mockLLM, mockTool, useCassette } = lib
  const asker = (options) => async (content) =>
    (await new OpenAI(options).chat.completions.create({
      model: 'gpt-4o-mini', messages: [{ role: 'user', content }],
    })).choices[0].message.content
  const [ask, once] = [asker(), asker({ maxRetries: 0 })]
  const retry = (work) => work().catch(work)
  const refund = fe.tool('refund', async ({ key }) => (appendFileSync('refunds.txt', 'x'), key))

  test('no retries', withFaults([429, 'disconnect'])(async () => { await once('a'); await ask('b') }))
  test('waits', withFaults(['hang', 500])(async () => { await ask('a'); await ask('b') }), 5000)
  test('never wakes', withFaults([500])(() => new Promise((done) => once('a').then(done, () => {}))))
  test('races', withFaults(['hang'])(async () => {
    let beat
    const tick = () => (beat = setTimeout(tick, 50))
    tick()
    const answer = await Promise.race([ask('a'), sleep(120_000, 'too slow')])
    clearTimeout(beat)
    expect(['echo: a', 'too slow']).toContain(answer)
  }))
  test('keeps its deadline', withFaults([500])(async () => {
    const work = async () => { await ask('a'); for (let i = 0; i < 50; i++) await readFile('package.json') }
    expect(await Promise.race([work(), sleep(5000, 'too slow')])).toBeUndefined()
  }))
  test('polls', withFaults([500])(async () => {
    const poll = async () => { for (let i = 0; i < 15; i++) await sleep(3000) }
    expect(await Promise.race([once('a').catch(poll), sleep(50_000, 'too slow', { ref: false })])).not.toBe('too slow')
  }))
  test('too late', withFaults(['hang'])(async () => {
    const clocks = () => [Date.now(), +new Date(), performance.now()]
    const before = clocks()
    await asker({ timeout: 30_000 })('a')
    expect(clocks().map((ms, i) => Math.floor((ms - before[i] + 50) / 30_000)).join()).toBe('0,0,0')
  }))
  test('watchdog', withFaults(['hang'])(async () => {
    const asked = 'at ' + Date.now()
    let [ticks, beat] = [0]
    const stalled = new Promise((go) => (beat = setInterval(() => ++ticks > 20 && go(), 1000)))
    const work = Promise.race([once(asked), stalled.then(() => once(asked + ', again at ' + Date.now()))])
    expect(await Promise.race([work, sleep(60_000, 'too slow', { ref: false })])).not.toBe('too slow')
    clearInterval(beat)
  }))
  const queue = []
  setInterval(() => queue.shift()?.(), 60).unref()
  test('queues', withFaults([500])(async () => {
    await ask('a')
    const turn = new Promise((go) => queue.push(() => {}, go))
    expect(await Promise.race([turn, sleep(5000, 'too slow', { ref: false })])).toBeUndefined()
  }))
  test('starts over', withFaults([500, 'tool-error'])(() => retry(async () => {
    const key = randomUUID()
    expect(await refund({ key })).toBe(key)
    await once('done')
  })))
  test('loops', withFaults([500])(async () => {
    await once('a').catch(async () => { for (;;) await once('a') })
  }))
  test('leaves work', withFaults([500])(async () => {
    await Promise.all([once('a'), sleep(20).then(() => ask('b'))]).catch(() => {})
  }))
  test('in finishing order', withFaults([500, 'tool-error'])(async () => {
    const order = []
    const wait = fe.tool('wait', (ms) => sleep(ms, ms))
    await Promise.all([40, 1].map(async (ms) => order.push(await retry(() => wait(ms)))))
    await ask(order.join())
  }))
  test('soft', withFaults([500], { at: 2 })(async () => {
    await ask('a')
    expect.soft(await once('b').catch(() => 'sorry')).toBe('echo: b')
  }))
  test('counts', withFaults([429, 500])(async () => {
    expect.assertions(1)
    expect(await ask('a')).toMatchSnapshot()
  }))
  test('metrics', withFaults([500])(withMetrics(lib.contains('echo'), lib.relevance())(async () => {
    await fe.score(await once('a').catch(() => 'Sorry.'), { input: 'a' })
  })))
  let cached
  test('caches', withFaults([500])(async () => { cached ??= await ask('a') }))
  test('no fit', withFaults([500, 'cut'])(() => ask('a')))
  test('no call', withFaults([500], { at: 'refnud' })(() => ask('a')))
  test('trials', withFaults([500])(withCassette({ trials: 2 })(() => ask('a'))))
  test('part', withCassette()(() => withFaults([500])(() => ask('a'))()))
  test('stacked', withFaults([500], { at: 1 })(withFaults(['tool-error'], { at: 'note' })(async () => {
    await useCassette('inner.json', () => ask('inner'))
    await retry(fe.tool('note', async () => 1, { live: true }))
  })))
  test.extend({ word: 'fixed' }).concurrent.for(['x', 'y'])('row %s', withFaults([429, 'disconnect'])(
    async (row, { word }) => expect(await ask(row + word)).toBe('echo: ' + row + 'fixed')))
  test('mocks', withFaults([429, 'tool-error'])(async () => {
    const llm = mockLLM().on('*', 'one', 'two')
    mockTool('refund').returns('mocked')
    expect([await ask('a'), await ask('a'), await retry(() => refund({}))]).toEqual(['one', 'two', 'mocked'])
    expect(llm.calls).toHaveLength(2)
  }))
  describe('hooks', () => {
    beforeEach(async () => { await ask('before'); mockLLM().on('a', 'one', 'two') })
    afterEach(() => fe.tool('tidy', () => {})())
    test('mocks', withFaults([429])(async () => expect(await ask('a') + await ask('a')).toBe('onetwo')))
  })`

let [first, replay, grids, app, paid, close] = []
beforeAll(async () => {
  const server = await model(undefined, (stop) => (close = stop))
  app = project({ 'a.test.ts': source, 'vitest.config.ts': pluginConfig('{ auto: true }') })
  first = await outcomes(app, [], { ...server.env, FE_JUDGE: 'openai:gpt-4o-mini' })
  paid = server.requests.length
  replay = await outcomes(app, [], { ...server.offline, CI: 'true' })
  paid = server.requests.length - paid
  grids = Object.fromEntries(resultsOf(app).tests.map((one) => [one.titles.join(' '), one]))
})
afterAll(() => close())

const failing = {
  'no retries':
    /^\w+: 2 of 4 fault cases failed\.\n\ncall 1, 429 \(gpt-4o-mini\)\n {2}RateLimitError: 429.*\n {2}Run it alone: {2}withFaults\(\[429\], \{ at: 1 \}\)\n\ncall 1, disconnect/,
  waits:
    /2 of 4 [\s\S]*call 1, hang .*\n {2}The app waits for ever on this call[\s\S]*call 2, hang/,
  'never wakes': /call 1, 500 .*\n {2}The app waits for ever after this fault/,
  'too late': /call 1, hang .*\n {2}expected '1,1,1' to be '0,0,0'/,
  loops: /call 1, 500 .*\n {2}The app was still making calls/,
  soft: /1 of 1 [\s\S]*call 2, 500 .*\n {2}expected 'sorry' to be 'echo: b'/,
  metrics: /call 1, 500 [\s\S]*contains/,
  caches: /call 1, 500 .*\n {2}This run never made the call/,
  'no fit': /'cut' fits no call\. It needs a streamed response\.\n\n.*\n {2}call 1 {2}gpt-4o-mini/,
  'no call': /at: 'refnud' names no call/,
  trials: /cannot be combined with trials/,
  part: /cannot wrap a hook or a part/,
}

test('the same tests fail when recording and on replay, and nothing fails outside them', () => {
  for (const run of [first, replay]) {
    expect(run.failed, run.output).toEqual(Object.keys(failing))
    expect(run.output).not.toMatch(/Unhandled|Failed Suites|had ended/)
  }
  expect(paid).toBe(0)
})

test.for(Object.entries(failing))('"%s" says what went wrong', ([title, message]) => {
  for (const { tests } of [first, replay])
    expect(tests[title].messages).toEqual([expect.stringMatching(message)])
})

test('a tool that runs again is named and not really run, and the retry of a faulted one is neither', () => {
  expect(grids['starts over'].faults.cases).toEqual([
    { call: 1, fault: 'tool-error' },
    { call: 2, fault: '500', repeats: ['refund ran twice, and once in the clean run.'] },
  ])
  expect(replay.stdout).toContain('refund ran twice, and once in the clean run. After call 2, 500.')
  expect(app.read('refunds.txt')).toBe('x')
})

test("scores are the clean run's, and its cassette is finished though a case failed", () => {
  const [run, ...others] = grids.metrics.runs
  expect([run.metrics.map(({ score }) => score), others]).toEqual([[1, 1], []])
  expect(JSON.parse(app.read(run.cassette))).toMatchObject({ scores: { contains: 1 } })
  expect(app.read(run.cassette)).not.toMatch(/unfinished|Sorry/)
})

test('mocked calls, live tools and inner cassettes get faults, and hooks do not', () => {
  const labels = (title) => grids[title].faults.cases.map(({ call, fault }) => `${call} ${fault}`)
  expect(labels('mocks')).toEqual(['1 429', '2 429', '3 tool-error'])
  expect(labels('hooks mocks')).toEqual(['1 429', '2 429'])
  expect(labels('stacked')).toEqual(['1 500', '2 tool-error'])
  expect(app.read('__snapshots__/a.test.ts.snap').match(/exports/g)).toHaveLength(1)
})

test.for([
  [[[]], 'takes a list of faults first'],
  [[() => {}], 'takes a list of faults first'],
  [[['timeout']], "unknown fault 'timeout'. The faults are: an HTTP status"],
  [[['429']], "unknown fault '429'"],
  [[[4290]], 'unknown fault 4290'],
  [[[429], { at: 0 }], "a call's number from 1"],
  [[[429], { on: 1 }], 'unknown option "on"'],
  [[[429], () => {}], "withFaults([429, 'cut'])(async"],
])('withFaults(%j) is refused', ([args, message]) => {
  expect(() => withFaults(...args)).toThrow(message)
})
