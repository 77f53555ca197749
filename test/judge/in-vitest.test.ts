import { expect, test, vi } from 'vitest'
import { project } from '../support/project.js'
import { serve } from '../support/server.js'
import { agreeing, judgeServer } from './scripted.js'

test('verdicts replay in CI with no key, no server and neither SDK to be had', async () => {
  const openai = await judgeServer(agreeing)
  const anthropic = await judgeServer(agreeing, 'anthropic')
  const app = project({
    'a.test.ts': `
      import { correctness, faithfulness, fe, withMetrics } from 'frozen-eval'
      import { test } from 'vitest'
      test('judged', withMetrics(correctness(), faithfulness({ judge: 'anthropic:m' }))(() =>
        fe.score('Paris', { expected: 'Paris', context: 'Paris.' })))`,
    'no-sdk.mjs': `
      import { register } from 'node:module'
      register('./refuse.mjs', import.meta.url)`,
    'refuse.mjs': `
      export function resolve(name, context, next) {
        if (/^(openai|@anthropic-ai)/.test(name)) throw new Error('Not installed: ' + name)
        return next(name, context)
      }`,
  })
  const keys = {
    OPENAI_API_KEY: 'o',
    OPENAI_BASE_URL: openai.base,
    ANTHROPIC_API_KEY: 'a',
    ANTHROPIC_BASE_URL: anthropic.base,
  }
  const noSdk = { NODE_OPTIONS: `--import ${new URL(`file://${app.dir}/no-sdk.mjs`)}` }
  const without = await app.vitest([], { ...keys, ...noSdk })
  expect(without.output).toContain('npm install -D openai')
  expect(without.output).toContain('npm install -D @anthropic-ai/sdk')

  expect(await app.vitest([], keys)).toMatchObject({ code: 0 })
  await Promise.all([openai.close(), anthropic.close()])
  expect(await app.vitest([], { CI: 'true', ...noSdk })).toMatchObject({ code: 0 })
})

test('a broken judge fails under .not, a time-out aborts one, and a miss fails under evaluate', async () => {
  const prose = await judgeServer('Score: 2/10')
  const hungUp = vi.fn()
  const hanging = await serve((_, res) => void res.on('close', hungUp))
  const app = project({
    'a.test.ts': `
      import { coherence, evaluate, fe, not, withCassette, withMetrics } from 'frozen-eval'
      import { expect, test, vi } from 'vitest'
      const broken = coherence({ judge: '${prose.judge}' })
      test('dot not', () => expect('x').not.toPassMetrics([broken]))
      test('not()', withMetrics(not(broken))(() => fe.score('x')))
      test('miss', withCassette({ mode: 'none' })(() => evaluate(broken, 'x')))
      let slow
      test('slow', { timeout: 1500 }, withCassette()(() => {
        slow = evaluate(coherence({ judge: 'openai:m@${hanging.url}' }), 'x')
        return slow
      }))
      test('aborted', async () => expect((await slow).metrics[0].reason).toContain('was aborted'))`,
  })
  const { stdout } = await app.vitest(['--reporter=json', '--outputFile=out.json'])
  const results = JSON.parse(app.read('out.json')).testResults[0].assertionResults
  expect(
    results.map(({ failureMessages }) => failureMessages[0]),
    stdout,
  ).toEqual([
    expect.stringContaining('Score: 2/10'),
    expect.stringContaining('Score: 2/10'),
    expect.stringContaining('No recording matches this call to the coherence judge'),
    expect.any(String),
    undefined,
  ])
  expect(hungUp).toHaveBeenCalledTimes(hanging.requests.length)
  expect(app.cassettes()).toEqual([])
})
