// A Vitest project of one file, whose rows make two model calls each and compare the answer.
import assert from 'node:assert'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { root, scratch } from './measure.mjs'
import { completion, request } from './model.mjs'

const agent = `import OpenAI from 'openai'
  const client = new OpenAI()
  async function ask(content) {
    const body = ${JSON.stringify(request(0))}
    body.messages[1].content = content
    return (await client.chat.completions.create(body)).choices[0].message.content
  }
  export const agent = async (input) => ask(input + ' Draft: ' + (await ask(input)))`

const bodies = {
  stub: `import './stub'
    test.for(rows)('$id', async ({ input, expected }) => expect(await agent(input)).toBe(expected))`,
  scenario: `import { exactMatch, scenario } from 'frozen-eval'
    test.for(rows)('$id', scenario(agent, exactMatch()))`,
  evalSuite: `import { evalSuite, exactMatch } from 'frozen-eval'
    evalSuite('returns', { data: rows, task: (row) => agent(row.input), metrics: [exactMatch()] })`,
}

const notePeak = "appendFileSync('peaks.txt', process.resourceUsage().maxRSS + ' ')"

/** Gives a function that runs the project, and resolves to its time and its processes' peak memory. */
export function project(kind, rows, options = {}) {
  const dir = scratch()
  const installed = join(dir, 'node_modules/frozen-eval')
  mkdirSync(installed, { recursive: true })
  for (const name of ['dist', 'package.json'])
    cpSync(join(root, name), join(installed, name), { recursive: true })
  const expected = JSON.stringify(JSON.parse(completion()).choices[0].message.content)
  const files = {
    'package.json': '{ "type": "module" }',
    'vitest.config.ts':
      kind === 'stub'
        ? 'export default {}'
        : `import { frozenEval } from 'frozen-eval/plugin'
          export default { plugins: [frozenEval(${JSON.stringify(options)})] }`,
    'agent.ts': agent,
    'stub.ts': `const headers = { 'content-type': 'application/json' }
      globalThis.fetch = async () => new Response(${JSON.stringify(completion())}, { headers })`,
    'peak.mjs': `import { appendFileSync } from 'node:fs'
      if (!process.send) process.on('exit', () => ${notePeak})`,
    'rows.test.ts': `import { appendFileSync } from 'node:fs'
      import { afterAll, expect, test } from 'vitest'
      const rows = Array.from({ length: ${rows} }, (_, n) => ({
        id: 'order ' + n, input: 'Can I return order ' + n + '?', expected: ${expected},
      }))
      afterAll(() => ${notePeak})
      ${bodies[kind].replace('\n', "\nimport { agent } from './agent'\n")}`,
  }
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text)

  const argv = ['--import', pathToFileURL(join(dir, 'peak.mjs')).href]
  argv.push(join(root, 'node_modules/vitest/vitest.mjs'), 'run')
  const run = async (more) => {
    rmSync(join(dir, 'peaks.txt'), { force: true })
    const env = { ...process.env, OPENAI_API_KEY: 'test', ...more }
    const start = performance.now()
    const vitest = spawn(process.execPath, argv, { cwd: dir, env, stdio: 'ignore' })
    assert.equal((await once(vitest, 'close'))[0], 0)
    const ms = performance.now() - start
    const peaks = readFileSync(join(dir, 'peaks.txt'), 'utf8').trim().split(' ')
    assert.equal(peaks.length, 2)
    return { ms, memory: Number(peaks[0]) + Number(peaks[1]) }
  }
  return Object.assign(run, { dir })
}
