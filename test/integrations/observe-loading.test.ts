import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { build } from 'rolldown'
import { expect, onTestFinished, test } from 'vitest'
import { model } from '../support/model.js'
import { allowRegister, installedPackage, project } from '../support/project.js'

/** Runs a program on the built package, and gives our files that it loaded, with their code. */
async function loadedBy(program, env) {
  const repo = project({
    'hook.js': `import { appendFileSync } from 'node:fs'
      export function load(url, context, next) {
        appendFileSync('loaded.txt', url + '\\n')
        return next(url, context)
      }`,
    'app.js': program,
    'run.js': `import { register } from 'node:module'
      register('./hook.js', import.meta.url)
      await import('./app.js')`,
  })
  const { stdout, stderr } = await repo.node([allowRegister, 'run.js'], env)
  expect(stderr).toBe('')
  const urls = repo.read('loaded.txt').split('\n')
  const files = urls.filter((url) => url.includes('/frozen-eval/dist/')).map((url) => basename(url))
  const code = files
    .map((file) => readFileSync(join(installedPackage(), 'dist', file), 'utf8'))
    .join()
  return { stdout, urls, files, recorder: signs.filter((sign) => code.includes(sign)) }
}

// One for each part of the recorder: matching, the store, mocks, transports and Vitest's hooks.
const signs = ['No recording matches', '__cassettes__', 'mockLLM', 'globalDispatcher', 'aroundEach']

test('a server that scores its calls with a judge loads none of the recorder', async () => {
  const { stdout, urls, recorder } = await loadedBy(
    `import 'frozen-eval/langfuse'
    import 'frozen-eval/otel'
    import { contains, correctness } from 'frozen-eval/metrics'
    import { observe } from 'frozen-eval/observe'
    const ask = observe(async () => 'a', {
      metrics: [correctness(), contains('a')],
      toSample: () => ({ expected: 'a' }),
      sink: (call) => console.log(call.metrics.map(({ status }) => status).join()),
    })
    await ask('a')
    await ask.flush()`,
    (await model()).env,
  )
  expect(stdout).toBe('passed,passed\n')
  expect(recorder).toEqual([])
  expect(urls.filter((url) => url.includes('/node_modules/vitest/'))).toEqual([])
})

test('a server that is bundled, away from any package, has its calls judged', async () => {
  const server = await model()
  const repo = project({
    'app.js': `import { levenshtein, relevance } from 'frozen-eval/metrics'
      import { observe } from 'frozen-eval/observe'
      const ask = observe(async () => 'a', {
        metrics: [relevance(), levenshtein()],
        captureContent: true,
        toSample: () => ({ input: 'q', expected: 'b' }),
        toSpans: () => [{ kind: 'llm', model: 'gpt-4o', usage: { inputTokens: 1 }, toolCalls: [] }],
        sink: ({ metrics }) => console.log(JSON.stringify(metrics)),
      })
      await ask('a')
      await ask.flush()`,
  })
  const dir = mkdtempSync(join(tmpdir(), 'frozen-eval-'))
  onTestFinished(() => rmSync(dir, { recursive: true }))
  await build({
    input: join(repo.dir, 'app.js'),
    platform: 'node',
    external: /^@(?:anthropic-ai|aws-sdk)\//,
    logLevel: 'silent',
    output: { dir, entryFileNames: 'app.mjs', chunkFileNames: '[name]-[hash].mjs' },
  })
  const { stdout } = await repo.node([join(dir, 'app.mjs')], { ...server.env, NODE_PATH: '' })
  expect(JSON.parse(stdout)).toMatchObject([
    { status: 'passed' },
    { status: 'errored', reason: expect.stringContaining('mark frozen-eval as external') },
  ])
})

test('the main entry is a few files, and frozen-eval/metrics has each family of its metrics', async () => {
  const { files, recorder } = await loadedBy("import 'frozen-eval'")
  expect(recorder).toEqual(signs)
  expect(files.length).toBeLessThanOrEqual(8)

  const exported = (path) => readFileSync(join(import.meta.dirname, '../../src', path), 'utf8')
  const families = (path) => exported(path).match(/(?<=export \* from '[./]+)metrics\/[^']+/g)
  expect(families('integrations/observe/metrics.ts')).toEqual(families('index.ts'))
})
