import { execFile } from 'node:child_process'
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { apiKey, isJudge, verdict } from '../support/model.js'
import { checkout } from '../support/project.js'
import { completion, serve } from '../support/server.js'
import { frameworks, provesFrameworks } from './frameworks.js'
import { installToolchain } from './toolchain.js'

const outside = mkdtempSync(join(tmpdir(), 'frozen-eval-'))
afterAll(() => rmSync(outside, { recursive: true, force: true }))

/** Runs commands in a folder, with nothing of this checkout on the PATH. Rejects with their output. */
function shell(cwd, tools) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(VITEST|TEST$|NODE_ENV|npm_(package|lifecycle|config_local))/.test(name),
  )
  const path = process.env.PATH.split(delimiter).filter((dir) => !dir.startsWith(checkout))
  const base = {
    ...Object.fromEntries(inherited),
    PATH: [tools, ...path].filter(Boolean).join(delimiter),
    NO_COLOR: '1',
  }
  return (command, args, env) =>
    new Promise((resolve, reject) =>
      execFile(command, args, { cwd, env: { ...base, ...env } }, (error, stdout) =>
        error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
      ),
    )
}

function emptyProject(...files) {
  const dir = mkdtempSync(join(outside, 'app-'))
  writeFileSync(join(dir, 'package.json'), '{ "private": true, "type": "module" }')
  for (const file of files) cpSync(join(import.meta.dirname, 'app', file), join(dir, file))
  return dir
}

function answer(request) {
  const { url, json } = request
  if (!url.endsWith('/messages')) {
    return isJudge(request) ? verdict(request) : completion(`echo: ${json.messages.at(-1).content}`)
  }
  const choice = json.output_config?.format.schema.properties.choice.enum[0]
  const content = [
    { type: 'text', text: choice ? JSON.stringify({ reason: 'It holds.', choice }) : 'echo' },
  ]
  const usage = { input_tokens: 9, output_tokens: 1 }
  return {
    type: 'message',
    role: 'assistant',
    model: json.model,
    content,
    stop_reason: 'end_turn',
    usage,
  }
}

async function recordsThenReplays(dir, run) {
  const server = await serve(answer)
  const urls = { OPENAI_BASE_URL: `${server.url}/v1`, ANTHROPIC_BASE_URL: server.url }
  const vitest = (args, env) =>
    run('node', ['node_modules/vitest/vitest.mjs', 'run', ...args], { ...urls, ...env })
  await vitest([], { OPENAI_API_KEY: apiKey, ANTHROPIC_API_KEY: apiKey })
  await server.close()
  const calls = `Calls: ${server.requests.length} replayed, 0 recorded`
  expect(server.requests.length).toBeGreaterThanOrEqual(9)
  expect(await vitest([], { CI: 'true' })).toContain(calls)
  expect(await run('node_modules/.bin/frozen-eval', ['info', '__cassettes__'])).toContain('judged-')

  const spec = join(dir, 'main-job.spec.ts')
  writeFileSync(spec, readFileSync(spec, 'utf8').replace("ask)('a')", "ask)('changed')"))
  await expect(vitest(['main-job'], { CI: 'true' })).rejects.toThrow('+ changed')
  await expect(vitest(['main-job', '-u'])).rejects.toThrow('OPENAI_API_KEY is not set')
}

async function sealsInlineProjects(dir, run, sharesServers) {
  cpSync(join(import.meta.dirname, 'projects'), join(dir, 'projects'), { recursive: true })
  cpSync(join(dir, 'projects/plain.spec.mjs'), join(dir, 'projects/second.spec.mjs'))
  const server = await serve(answer)
  const env = { CI: 'true', MODEL_URL: `${server.url}/v1/chat/completions` }
  const vitest = (...args) =>
    run('node', ['node_modules/vitest/vitest.mjs', 'run', '--root', 'projects', ...args], env)
  const failure = await vitest('--no-isolate', '--maxWorkers=1').catch(({ message }) => message)
  expect(failure).toMatch(/Tests +2 failed/)
  expect(failure).toMatch(/npx vitest run .* -u/)
  if (sharesServers)
    await expect(vitest('--sharedViteServer')).rejects.toThrow('Set sharedViteServer: false')
  expect(server.requests).toEqual([])
}

async function letsMocksAnswerFirst(dir, run) {
  cpSync(join(import.meta.dirname, 'mocks'), join(dir, 'mocks'), { recursive: true })
  const server = await serve(({ url }) => ({ url }))
  const vitest = (env) =>
    run('node', ['node_modules/vitest/vitest.mjs', 'run', '--root', 'mocks'], {
      SERVER: server.url,
      ...env,
    })
  expect(await vitest({ WORD: 'old' })).toContain('Calls: 0 replayed, 4 recorded')
  expect(await vitest({ WORD: 'new', CI: 'true' })).toContain('Calls: 4 replayed, 0 recorded')
  expect(server.requests.map(({ url }) => url)).toEqual(Array(4).fill('/real'))
}

let toolchain
function newTools() {
  const dir = emptyProject()
  toolchain ??= installToolchain(dir, shell(dir))
  return toolchain
}

const { exports } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'))
const entries = Object.keys(exports)
  .filter((entry) => exports[entry].types)
  .map((entry) => join('frozen-eval', entry))

let packed
beforeAll(async () => {
  await shell(checkout)('npm', ['run', 'build'])
  const listing = await shell(checkout)('npm', [
    'pack',
    '--json',
    '--ignore-scripts',
    '--pack-destination',
    outside,
  ])
  const [{ filename, unpackedSize }] = JSON.parse(listing.slice(listing.search(/^\[$/m)))
  packed = { file: join(outside, filename), unpackedSize }
})

test('the package is small and well formed, and its types resolve', async () => {
  expect(packed.unpackedSize).toBeLessThan(2_500_000)
  await shell(checkout)('node_modules/.bin/publint', ['run', packed.file, '--strict'])
  await shell(checkout)('node_modules/.bin/attw', [packed.file, '--profile', 'esm-only'])
})

test('with no peer but LangGraph, every entry point loads, and exports what it did', async () => {
  const dir = emptyProject()
  await shell(dir)('npm', ['install', packed.file, '@langchain/langgraph', '@langchain/core'])
  expect(readdirSync(join(dir, 'node_modules'))).not.toContain('vitest')
  const script = `for (const entry of ${JSON.stringify(entries)})
    for (const name of Object.keys(await import(entry))) console.log(entry, name)`
  const names = await shell(dir)('node', ['--input-type=module', '-e', script])
  await expect(names).toMatchFileSnapshot('exports.txt')
})

test.for([
  [
    'npm, Node 20 and Vitest 4.1',
    'npm',
    false,
    ['vitest@4.1', 'openai@6', 'ai@6', '@ai-sdk/openai@3', 'typescript@5'],
  ],
  [
    'pnpm, Node 24, Vitest 5 and the newest SDKs',
    'pnpm',
    true,
    ['vitest@5', 'openai@latest', 'ai@latest', '@ai-sdk/openai@latest', 'typescript@latest'],
    [...frameworks, 'msw@3', 'nock@15'],
  ],
])('the tarball works under %s', async ([, manager, newest, packages, more = []]) => {
  const tools = newest && (await newTools())
  const dir = emptyProject('vitest.config.ts', 'main-job.spec.ts', 'sdks.spec.ts', 'types.ts')
  const run = shell(dir, tools)
  if (newest) expect(await run('node', ['--version'])).toMatch(/^v24\./)
  await run(manager, [
    'add',
    '-D',
    packed.file,
    ...packages,
    ...more,
    '@anthropic-ai/sdk@latest',
    'zod',
    '@types/node@20',
  ])
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    types: ['node'],
  }
  writeFileSync(join(dir, 'tsconfig.json'), JSON.stringify({ compilerOptions }))
  await run('node_modules/.bin/tsc', [])
  await recordsThenReplays(dir, run)
  await sealsInlineProjects(dir, run, newest)
  if (newest) await letsMocksAnswerFirst(dir, run)
  if (more.length > 0) await provesFrameworks(dir, (cwd) => shell(cwd, tools))
})

/** The README's install command, for this checkout and these packages in place of `vitest`. */
function asReadme(...packages) {
  const [, args] = /^npm (install .*REPOSITORY.*)$/m.exec(
    readFileSync(join(checkout, 'README.md'), 'utf8'),
  )
  return args
    .split(' ')
    .flatMap((arg) =>
      arg === 'vitest' ? packages : arg.replace('REPOSITORY', pathToFileURL(checkout)),
    )
}

test('a git URL installs the last commit, built, with types that need no skipLibCheck', async () => {
  const dir = emptyProject('vitest.config.ts', 'main-job.spec.ts')
  const run = shell(dir)
  await run('npm', asReadme('vitest@4.1', 'openai@6', 'typescript@5', '@types/node@20'))
  await recordsThenReplays(dir, run)

  expect(readdirSync(join(dir, 'node_modules'))).not.toContain('zod')
  writeFileSync(join(dir, 'all.ts'), entries.map((entry) => `import '${entry}'`).join('\n'))
  await run('node_modules/.bin/tsc', ['--noEmit', '--strict', '--module', 'nodenext', 'all.ts'])
})

test("the README's first commands work with npm 12", async () => {
  const run = shell(emptyProject(), await newTools())
  expect(await run('npm', ['--version'])).toMatch(/^12\./)
  await run('npm', asReadme('vitest'))
  await run('npx', ['frozen-eval', 'init'])
  expect(await run('npx', ['vitest', 'run'])).toContain('1 passed')
})
