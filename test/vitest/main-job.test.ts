import { expect, test } from 'vitest'
import { agent, apiKey, imports, isJudge, model } from '../support/model.js'
import { outcomes } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'

const prompt = (days) =>
  `You are support.\nBe kind.\nBe brief.\nRefunds take ${days} days.\nNever guess.`

const supportTest = `${imports}
test('refund policy', withMetrics(correctness({ threshold: 0.8, weight: 2 }), relevance())(async () => {
  const input = 'Can I return it?'
  await fe.score(await ask(input), { input, expected: 'Yes.' })
}))
test('calls nothing', withMetrics(contains('a'))(() => fe.score('a')))
`

test('record once, replay offline, read the miss, and pay only for what changed', async () => {
  const server = await model()
  const app = project({ 'agent.ts': agent(prompt(5)), 'support.test.ts': supportTest })
  app.git('init', '-q')

  const recorded = await app.vitest([], server.env)
  expect(recorded.code, recorded.output).toBe(0)
  expect(recorded.stdout).toContain('Calls: 0 replayed, 3 recorded')
  expect(recorded.stdout).toMatch(/correctness +1\.00 +1 scored/)
  const [cassette, ...others] = app.cassettes()
  expect(cassette).toMatch(/^__cassettes__\/support\.test\.ts\/refund-policy-[0-9a-f]{8}\.json$/)
  expect(others).toEqual([])
  expect(app.read(cassette)).not.toContain(apiKey)
  app.git('add', '.')
  app.git('commit', '-qm', 'Record')

  const replayed = await app.vitest([], { ...server.offline, CI: 'true' })
  expect(replayed.code, replayed.output).toBe(0)
  expect(replayed.stdout).toContain('Calls: 3 replayed, 0 recorded')
  expect(server.requests).toHaveLength(3)

  for (const [args, env] of [
    [['-u'], {}],
    [[], { FE_MODE: 'all' }],
  ]) {
    expect((await app.vitest(args, { ...server.env, ...env })).code).toBe(0)
    expect(app.git('status', '--porcelain')).toBe('')
  }
  expect(server.requests.splice(0)).toHaveLength(6)

  app.write({ 'agent.ts': agent(prompt(7)) })
  const missed = await outcomes(app, [], { ...server.offline, CI: 'true' })
  expect(missed.tests['refund policy'].messages).toHaveLength(1)
  expect(
    missed.output,
  ).toContain(`No recording matches this call to POST /v1/chat/completions (mode: none).
Closest in ${cassette}, span 1:

  messages[0].content, line 4
  - Refunds take 5 days.
  + Refunds take 7 days.

If the change is intended:  npx vitest run support.test.ts -t "refund policy" -u`)
  expect(missed.output).toContain('❯ support.test.ts:6:')

  const updated = await app.vitest(['support.test.ts', '-t', 'refund policy', '-u'], server.env)
  expect(updated.stdout).toContain('Calls: 2 replayed, 1 recorded')
  expect(server.requests.map(isJudge)).toEqual([false])
  expect(app.read(cassette)).not.toContain('5 days')
})

test('with no cassette, CI sends and writes nothing, and recording names the missing key', async () => {
  const server = await model()
  const app = project({ 'agent.ts': agent(), 'support.test.ts': supportTest })
  const ci = await outcomes(app, [], { ...server.env, CI: 'true' })
  expect(ci.tests['refund policy'].message).toMatch(/There is no cassette at .*CI is set/)
  const local = await outcomes(app, [], server.offline)
  expect(local.tests['refund policy'].message).toMatch(
    /OPENAI_API_KEY is not set.*placeholderKeys: false/,
  )
  expect([server.requests, app.cassettes()]).toEqual([[], []])
})

test('an app that takes the placeholder for a wish to use Azure is told the way out', async () => {
  const app = project({
    'a.test.ts': `import OpenAI, { AzureOpenAI } from 'openai'
      process.env.AZURE_OPENAI_API_KEY ? new AzureOpenAI({ apiVersion: '1' }) : new OpenAI()`,
  })
  expect((await app.vitest()).output).toMatch(
    /AZURE_OPENAI_ENDPOINT[\s\S]*placeholderKeys: false|placeholderKeys: false[\s\S]*AZURE_OPENAI_ENDPOINT/,
  )
})

test("so is one that checks a key's form", async () => {
  const app = project({
    'a.test.ts': `import { z } from 'zod'
      z.object({ ANTHROPIC_API_KEY: z.string().startsWith('sk-ant-') }).parse(process.env)`,
  })
  expect((await app.vitest()).output).toMatch(/ANTHROPIC_API_KEY has a placeholder.*sk-ant-test/)
})

test.for(['forks', 'threads', 'vmThreads'])(
  'a key that .env loads later wins over the placeholder (%s)',
  async (pool) => {
    const server = await model()
    const app = project({
      '.env': `OPENAI_API_KEY=${apiKey}`,
      'agent.ts': agent(),
      'a.test.ts': `${imports}
      import { config } from 'dotenv'
      config({ quiet: true })
      test('asks', withCassette()(() => ask('hi')))`,
    })
    const run = await app.vitest([`--pool=${pool}`], server.offline)
    expect(run.code, run.output).toBe(0)
    expect(server.requests[0].headers.authorization).toBe(`Bearer ${apiKey}`)
  },
)

test('a slow first recording is not timed out, and writing it does not set off watch mode', async () => {
  const server = await model(() => new Promise((done) => setTimeout(done, 5200, 'slow')))
  const app = project({
    'agent.ts': agent(),
    'vitest.config.ts': `import { frozenEval } from 'frozen-eval/plugin'
      export default { plugins: [frozenEval()], test: { forceRerunTriggers: ['**/*.json'] } }`,
    'a.test.ts': `${imports} test('slow', withCassette()(() => ask('hi')))`,
    'b.test.ts': `import { test } from 'vitest'\ntest('marker', () => {})`,
  })
  const { child, seen } = app.watch(server.env)
  try {
    await expect.poll(() => seen.output, { timeout: 60_000 }).toMatch(/1 recorded[\s\S]*Waiting/)
    app.write({ 'b.test.ts': `${app.read('b.test.ts')}\n` })
    await expect.poll(() => seen.output, { timeout: 60_000 }).toMatch(/RERUN[\s\S]*Waiting for/)
    expect(seen.output.match(/RERUN.*/g)).toEqual([expect.stringContaining('b.test.ts')])
    expect(seen.output).not.toContain('FAIL')
  } finally {
    child.kill()
  }
})

test('watch mode runs a file again when its dataset is mended or edited, but not when it wrote that itself', async () => {
  const suite = (name) => `import { test } from 'vitest'
    import { loadDataset } from 'frozen-eval'
    test.for(loadDataset('${name}.csv'))('$input', () => {})`
  const app = project({
    'vitest.config.ts': pluginConfig('', "reporters: ['verbose']"),
    'given.csv': 'input,expected\n"never closed,a\n',
    'given.test.ts': suite('given'),
    'made.test.ts': `import { writeFileSync } from 'node:fs'
      writeFileSync('made.csv', 'input,expected\\n' + Math.random() + ',a\\n')
      await new Promise((go) => setTimeout(go, 300))
      ${suite('made')}`,
  })
  const { child, seen } = app.watch()
  const runs = (count) =>
    expect
      .poll(() => seen.output.match(/for file changes/g)?.length, { timeout: 60_000 })
      .toBe(count)
  try {
    await runs(1)
    app.write({ 'made.test.ts': `${app.read('made.test.ts')}\n` })
    await runs(2)
    app.write({ 'given.csv': 'input,expected\nmended,a\n' })
    await runs(3)
    app.write({ 'given.csv': 'input,expected\nedited,a\n' })
    await runs(4)
    expect(seen.output).toMatch(/✓ given.*mended[\s\S]*✓ given.*edited/)
    expect(seen.output.match(/(?<=RERUN +)\w+/g)).toEqual(['made', 'given', 'given'])
  } finally {
    child.kill()
  }
})

test("the user's reporters keep working, and a machine-readable stdout stays clean", async () => {
  const app = project({
    'agent.ts': 'export const ask = 0',
    'vitest.config.ts': `import { frozenEval } from 'frozen-eval/plugin'
      const own = { onTestRunEnd: (modules) => console.error('own reporter saw', modules.length) }
      export default { plugins: [frozenEval()], test: { reporters: [['json', { stdout: true }], own] } }`,
    'a.test.ts': `${imports} test('a', withMetrics(contains('a'))(() => fe.score('a')))`,
  })
  const { stdout, stderr } = await app.vitest()
  expect(JSON.parse(stdout).numPassedTests).toBe(1)
  expect(stderr).toContain('own reporter saw 1')
  expect(stderr).toContain('frozen-eval  Calls')
})

test('unknown options and modes are errors that list the valid ones', async () => {
  const { frozenEval } = await import('../../src/vitest/plugin.js')
  const { configure, withCassette } = await import('../../src/index.js')
  expect(() => frozenEval({ atuo: true })).toThrow(/unknown option "atuo".*auto/)
  expect(() => frozenEval({ judge: () => {} })).toThrow(/configure\(\)/)
  expect(() => configure({ path: 'x' })).toThrow(/unknown option "path"/)
  expect(() => withCassette({ mode: 'replay' })).toThrow(/unknown mode "replay".*new_episodes/)
})
