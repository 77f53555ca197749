// A whole `vitest run` of 200 judged tests in 20 files, against the same tests on a stub with no library.
import assert from 'node:assert'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { inTurn, pairedRatio, root, scratch } from './measure.mjs'
import { completion, request, serve } from './model.mjs'

const agent = `import OpenAI from 'openai'
  const client = new OpenAI()
  export async function ask(content) {
    const body = ${JSON.stringify(request(0))}
    body.messages[1].content = content
    return (await client.chat.completions.create(body)).choices[0].message.content
  }`

const ours = {
  config: `import { frozenEval } from 'frozen-eval/plugin'\nexport default { plugins: [frozenEval()] }`,
  head: `import { correctness, fe, relevance, withMetrics } from 'frozen-eval'`,
  body: `withMetrics(correctness(), relevance())(async () => {
    await fe.score(await ask(input), { input, expected: 'Yes.' })
  })`,
}
const stub = {
  config: 'export default {}',
  head: `import './stub'`,
  body: `async () => {
    const output = await ask(input)
    const verdicts = await Promise.all(['Correct? ', 'Relevant? '].map((question) => ask(question + output)))
    expect(verdicts).toHaveLength(2)
  }`,
}

function project({ config, head, body }) {
  const dir = scratch()
  const installed = join(dir, 'node_modules/frozen-eval')
  mkdirSync(installed, { recursive: true })
  for (const name of ['dist', 'package.json'])
    cpSync(join(root, name), join(installed, name), { recursive: true })
  const write = (name, text) => writeFileSync(join(dir, name), text)
  write('package.json', '{ "type": "module" }')
  write('vitest.config.ts', config)
  write('agent.ts', agent)
  write(
    'stub.ts',
    `globalThis.fetch = async () => new Response(${JSON.stringify(completion())}, { headers: { 'content-type': 'application/json' } })`,
  )
  for (let file = 0; file < 20; file++) {
    write(
      `${file}.test.ts`,
      `import { expect, test } from 'vitest'\n${head}\nimport { ask } from './agent'
      for (let n = 0; n < 10; n++) {
        const input = 'Can I return order ${file}-' + n + '?'
        test('order ' + n, ${body})
      }`,
    )
  }
  return async (more) => {
    const env = { ...process.env, OPENAI_API_KEY: 'test', OPENAI_BASE_URL: server.baseURL, ...more }
    const start = performance.now()
    const vitest = spawn(process.execPath, [join(root, 'node_modules/vitest/vitest.mjs'), 'run'], {
      cwd: dir,
      env,
      stdio: 'ignore',
    })
    assert.equal((await once(vitest, 'close'))[0], 0)
    return performance.now() - start
  }
}

const server = await serve()
const [runOurs, runStub] = [project(ours), project(stub)]
await runOurs({ FE_MODE: 'all' })
server.close()
const samples = await inTurn({ ours: () => runOurs({ FE_MODE: 'none' }), stub: runStub })
console.log(
  `vitest run, 200 judged tests in 20 files, against the stub's time: ${pairedRatio(samples.ours, samples.stub)}`,
)
