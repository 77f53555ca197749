import { spawnSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { expect, test } from 'vitest'
import { mergeCassettes } from '../../src/replay/save/merge.js'
import { apiKey, model } from '../support/model.js'
import { checkout, installedPackage, pluginConfig, project } from '../support/project.js'
import { app, recordedSuite, tests } from '../support/suite.js'

test('every command has help, and none or an unknown one is exit 2', async () => {
  const repo = project()
  const names = [...(await repo.cli(['--help'])).stdout.matchAll(/^ {2}([\w-]+) /gm)].map(
    ([, name]) => name,
  )
  expect(names).toHaveLength(20)
  for (const name of names)
    expect(await repo.cli([name, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`Usage: frozen-eval ${name}`),
    })
  for (const args of [[], ['gait'], ['info'], ['eval', '.'], ['diff', 'a'], ['import', 'a']])
    expect((await repo.cli(args)).code, String(args)).toBe(2)
})

test('init gives a passing offline test, and adds the plugin to a config that lacks it', async () => {
  const repo = project()
  rmSync(`${repo.dir}/vitest.config.ts`)
  rmSync(`${repo.dir}/.gitignore`)
  await repo.cli(['init'])
  expect(repo.read('.gitignore')).toBe('node_modules\n.env\n')
  const run = await repo.vitest([], { CI: 'true' })
  expect([run.code, run.stdout]).toEqual([0, expect.stringContaining('1 mocked')])
  repo.write({ 'first-eval.test.ts': 'mine', 'vitest.config.mts': 'export default {}' })
  expect((await repo.cli(['init'])).stdout).toContain('Added frozenEval({ hermetic: true })')
  expect([repo.read('first-eval.test.ts'), repo.read('vitest.config.mts')]).toEqual([
    'mine',
    expect.stringContaining('export default {plugins: [frozenEval({ hermetic: true })]}'),
  ])
})

test('doctor sees a key in a .env file, and does not print it', async () => {
  const repo = project({ '.env/bin/python': '', '.env.local': 'export OPENAI_API_KEY="Hs73nd92"' })
  const { stdout } = await repo.cli(['doctor'])
  expect(stdout).toMatch(/ok +keys +OPENAI_API_KEY is in \.env\.local/)
  expect(stdout).not.toContain('Hs73nd92')
  repo.write({ '.env.local': 'OPENAI_API_KEY=your-key-here' })
  expect((await repo.cli(['doctor'])).stdout).toMatch(/warning +keys +Neither/)
})

test('doctor does not take a plugin in a comment for one, or a glob for a comment', async () => {
  const config = (plugins) =>
    `export default { test: { include: ['a/*.ts'] }, plugins: [${plugins}], assetsInclude: ['**/x'] }`
  const repo = project({})
  for (const [plugins, isThere] of [
    ['/* frozenEval() */', false],
    ['// frozenEval()\n', false],
    ['frozenEval()', true],
  ]) {
    repo.write({ 'vitest.config.ts': config(plugins) })
    expect(/ok +plugin/.test((await repo.cli(['doctor'])).stdout)).toBe(isThere)
  }
})

test('init and doctor see the plugin in a config that is merged in', async () => {
  const merging = (from) => `import base from '${from}'
import { mergeConfig } from 'vitest/config'
export default mergeConfig(base, { test: {} })`
  const repo = project({
    'vite.config.ts': pluginConfig(),
    'vitest.config.ts': merging('./vite.config'),
  })
  expect((await repo.cli(['doctor'])).stdout).toMatch(
    /ok +plugin +frozenEval\(\) is in vite\.config\.ts/,
  )
  expect((await repo.cli(['init'])).stdout).toContain('Kept vitest.config.ts.')
  repo.write({
    'shared/index.ts': 'export const evals = { plugins: [frozenEval()] }\nexport default {}',
    'vitest.config.ts': merging('./shared'),
  })
  expect((await repo.cli(['doctor'])).stdout).toMatch(/warning +plugin +shared\/index\.ts has/)
  repo.write({ 'vitest.config.ts': merging('@acme/config') })
  expect((await repo.cli(['init'])).stdout).toContain('not safe to change unseen')
  repo.write({
    'vite.config.ts': 'export default {}',
    'vitest.config.ts': merging('./vite.config.js'),
  })
  expect((await repo.cli(['init'])).stdout).toContain('Added frozenEval')
})

test('info, eval, diff and doctor', async () => {
  const repo = await recordedSuite()
  const [a, b, c] = repo.cassettes()
  const { cassettes } = await repo.json('inspect', '__cassettes__')
  expect(cassettes[0]).toMatchObject({
    file: a,
    tokens: 120,
    tools: [['search']],
    judges: { calls: 1 },
  })
  repo.write({ 'copy.json': JSON.stringify({ ...JSON.parse(repo.read(a)), timeline: undefined }) })
  expect((await repo.json('info', 'copy.json')).cassettes[0].fingerprint).toBe(
    cassettes[0].fingerprint,
  )
  expect(cassettes[1].fingerprint).not.toBe(cassettes[0].fingerprint)
  expect((await repo.cli(['info', a])).stdout).toMatch(/1 +tool +search/)

  expect(
    (
      await repo.json(
        'eval',
        a,
        '--max-tokens',
        '121',
        '--max-cost',
        '1',
        '--max-latency',
        '60000',
        '--tool',
        'search',
      )
    ).code,
  ).toBe(0)
  expect((await repo.json('eval', '__cassettes__', '--tool', 'delete')).code).toBe(1)
  expect(
    (await repo.json('eval', 'copy.json', '--max-latency', '60000')).cassettes[0].metrics[0].status,
  ).toBe('errored')
  expect(await repo.json('diff', a, 'copy.json', '--check')).toMatchObject({
    code: 0,
    changed: false,
  })
  expect(await repo.json('diff', a, b, '--check')).toMatchObject({
    code: 1,
    output: [{ before: 'echo: found a', after: 'echo: found b' }],
  })

  expect((await repo.json('doctor')).checks.filter(({ status }) => status !== 'ok')).toEqual([])
  repo.write({
    [a]: repo.read(a).replace('Be brief.', apiKey),
    [b]: repo.read(b).slice(0, 300),
    [c]: repo
      .read(c)
      .replace(/"rubric": "\w+"/, '"rubric": "old"')
      .replace(/"20\d\d-/g, '"2001-'),
  })
  const { code, checks, output } = await repo.json('doctor')
  expect([code, checks.filter(({ status }) => status !== 'ok').map(({ check }) => check)]).toEqual([
    1,
    ['leak', 'edited', 'damaged', 'stale', 'rubric'],
  ])
  expect(output).not.toContain(apiKey)
  repo.write({ [c]: repo.read(c).replace('"name": "correctness"', '"name": "imageQuality"') })
  expect((await repo.cli(['doctor', c])).stdout).toContain('an older rubric (imageQuality)')
})

test('sanitize masks personal data, and replay still matches', async () => {
  const repo = await recordedSuite({
    'b.test.ts': tests(['ann@example.com on +44 20 7946 0958']).replace('asks %s', 'asks'),
  })
  expect(await repo.json('sanitize', '--check')).toMatchObject({
    code: 1,
    found: [{ holds: 'personal data' }],
  })
  expect(repo.git('status', '--porcelain')).toBe('')
  await repo.cli(['sanitize'])
  const masked = repo.read(repo.cassettes().at(-1))
  expect(masked).not.toMatch(/ann@|7946/)
  expect((await repo.json('sanitize', '--check')).code).toBe(0)
  const calls = repo.server.requests.length
  expect((await repo.run('-u')).code).toBe(0)
  expect([repo.server.requests.length, repo.read(repo.cassettes().at(-1))]).toEqual([calls, masked])
})

test('capture and replay run a script, with an override, and keep calls past process.exit', async () => {
  const server = await model()
  const script = `${app().replace(/: Promise<string>|: string| as any/g, '')}
    console.log(await ask(process.argv[2]).catch(() => 'fallback'))
    process.exit(0)`
  const repo = project({ 'run.mjs': script })
  expect(await repo.cli(['capture', 'run.mjs', 'tea'], server.env)).toMatchObject({
    code: 0,
    stdout: 'echo: found tea\n',
    stderr: expect.stringContaining('2 recorded'),
  })
  const replay = (...args) => repo.cli(['replay', 'run.mjs', ...args], server.offline)
  expect(await replay('tea')).toMatchObject({ code: 0, stdout: 'echo: found tea\n' })
  expect(await replay('milk')).toMatchObject({
    code: 1,
    stdout: 'fallback\n',
    stderr: expect.stringContaining('+ milk'),
  })
  expect(await replay('tea', '--override', 'search="nothing"')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('+ nothing'),
  })
  expect(await replay('tea', '--override', 'serch=1')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('was not used'),
  })
  expect((await replay('tea', '--override', 'search={')).code).toBe(2)
  expect(server.requests).toHaveLength(1)
  expect(
    (await replay('tea', '--override', 'search="nothing"', '--mode', 'new_episodes')).stdout,
  ).toBe('echo: nothing\n')

  const asChild = ['--cassette', 'child.json', process.execPath, 'run.mjs', 'tea']
  await repo.cli(['capture', ...asChild], server.env)
  await server.close()
  expect(await repo.cli(['replay', ...asChild], server.offline)).toMatchObject({
    code: 0,
    stdout: 'echo: found tea\n',
  })
})

test('generated tests and mocks compile and pass, whatever the text', async () => {
  const repo = await recordedSuite({
    'b.test.ts': tests(['`$\u007bprocess.exit(1)}` */ "\'\\ \u2028\n</script>']),
  })
  const last = repo.cassettes().at(-1)
  await repo.cli(['generate-tests', '__cassettes__', '-o', 'made/stored.test.ts'])
  await repo.cli(['generate-tests', last, '--agent', 'agent.ts#ask', '-o', 'made/agent.test.ts'])
  await repo.cli(['mock', last, '-o', 'made/mocks.ts'])
  await repo.cli(['mock', last, '-o', 'made/mock.test.ts'])
  expect((await repo.cli(['mock', last, '-o', 'made/mocks.ts'])).stderr).toContain('--force')
  const paths = {
    'frozen-eval': [`${checkout}/src/index.ts`],
    'frozen-eval/trace': [`${checkout}/src/run/public.ts`],
  }
  repo.write({
    'made/use.test.ts': `import { expect, test } from 'vitest'
      import { ask } from '../agent.js'
      import { mockRecorded } from './mocks.js'
      test('mocked', async () => { mockRecorded(); expect(await ask('x')).toContain('</script>') })`,
    'check.json': JSON.stringify({
      extends: `${checkout}/tsconfig.json`,
      compilerOptions: { rootDir: checkout, paths },
      include: ['made'],
    }),
  })
  expect(
    spawnSync(`${checkout}/node_modules/.bin/tsc`, ['-p', 'check.json'], {
      cwd: repo.dir,
      encoding: 'utf8',
    }).stdout,
  ).toBe('')
  const run = await repo.vitest(['made'], { ...repo.server.offline, CI: 'true' })
  expect(run.stdout, run.output).toContain('6 passed (6)')
})

test('review keeps labels across sittings, and calibrate uses them, a dataset, or a live judge', async () => {
  const repo = await recordedSuite({ 'b.test.ts': tests(['WRONG']) })
  const review = (typed) => {
    const run = repo.cli(['review'])
    run.child.stdin.end(typed)
    return run
  }
  await review('what\ny\ns\nq\n')
  expect((await review('n too short\nn\n')).stdout).toContain('1 of 2')
  expect(
    JSON.parse(repo.read('frozen-eval.labels.json'))
      .labels.map(({ note }) => note)
      .filter(Boolean),
  ).toEqual(['too short'])
  expect(await repo.json('calibrate', '--threshold', '0.5', '--min-kappa', '0.9')).toMatchObject({
    code: 1,
    judges: [{ name: 'correctness', count: 3, accuracy: 2 / 3 }],
  })

  repo.write({ 'rows.csv': 'answer,expected,human,judge\nfine,x,yes,0.9\nWRONG,x,no,0.7\n' })
  expect((await repo.cli(['calibrate', 'rows.csv'])).stdout).toMatch(
    /Accuracy +0\.500[\s\S]*Best threshold +0\.900/,
  )
  const live = () =>
    repo.json('calibrate', 'rows.csv', '--metric', 'correctness', '--column', 'output=answer')
  expect((await live()).judges).toMatchObject([{ accuracy: 1, kappa: 1 }])
  await repo.server.close()
  expect((await live()).judges).toMatchObject([{ accuracy: 1 }])
})

test("the merge driver joins two branches' calls, and refuses two answers to one call", async () => {
  const asking = (...texts) => `import { withCassette } from 'frozen-eval'
    import { test } from 'vitest'
    import { ask } from './agent'
    test('t', withCassette()(async () => { for (const text of ${JSON.stringify(texts)}) await ask(text) }))`
  const repo = await recordedSuite({
    'c.test.ts': asking('1', '2'),
    '.gitattributes': '**/__cassettes__/**/*.json merge=frozen-eval\n*.ts merge=ours\n',
  })
  repo.git(
    'config',
    'merge.frozen-eval.driver',
    `node ${installedPackage()}/dist/cli.js merge %O %A %B %P`,
  )
  repo.git('config', 'merge.ours.driver', 'true')
  const branch = async (name, ...texts) => {
    repo.git('checkout', '-qb', name, 'main')
    repo.write({ 'c.test.ts': asking(...texts) })
    await repo.run('c.test', '-u')
    repo.commit()
  }
  await branch('left', '1', '2', 'left')
  await branch('right', '2', 'right')
  repo.git('merge', '-qm', 'merge', 'left')
  repo.write({
    'c.test.ts': asking('2', 'left', 'right').replace(
      'withCassette()',
      'withCassette({ failOnUnused: true })',
    ),
  })
  const run = await repo.vitest(['c.test'], { ...repo.server.offline, CI: 'true' })
  expect(run.code, run.output).toBe(0)
  repo.commit()

  repo.state.suffix = '!'
  await branch('other', '1', '2', 'left')
  expect(() => repo.git('merge', 'left')).toThrow('with different answers')
  expect(repo.read(repo.cassettes().at(-1))).toMatch(/^<<<<<<< [\s\S]*left![\s\S]*>>>>>>> /)
})

test('a merge keeps scores for the gate where both branches changed them', () => {
  const scored = (score) => ({ spans: [], scores: { quality: score }, output: `${score}` })
  expect(mergeCassettes(scored(0.9), scored(0.8), scored(0.85))).toMatchObject({
    scores: { quality: 0.8 },
    output: undefined,
  })
})

test('review shows the context, and an example keeps it', async () => {
  const repo = await recordedSuite({
    'b.test.ts': tests(['WRONG']).replace(
      "expected: 'x'",
      "expected: 'x', context: ['A passage.']",
    ),
  })
  const run = repo.cli(['review'])
  run.child.stdin.end('s\ns\ny\n')
  expect((await run).stdout).toContain('Context\n  A passage.\nExpected\n  x\nOutput')
  await repo.cli(['calibrate', '--threshold', '0.5', '--write-examples', 'examples.jsonl'])
  expect(JSON.parse(repo.read('examples.jsonl')).context).toEqual(['A passage.'])
})
