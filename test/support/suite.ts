import { cpSync, existsSync, mkdtempSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import { expect, inject } from 'vitest'
import { model } from './model.js'
import { pluginConfig, project } from './project.js'
import { completion } from './server.js'

/** An app whose prompt steers the scripted model: "LONG" triples its tokens, "WRONG" spoils its answers. */
export const app = (system = 'Be brief.', search = true) => `
  import { tool } from 'frozen-eval/trace'
  const search = tool('search', async (text: string) => 'found ' + text)
  export async function ask(text: string): Promise<string> {
    const content = ${search ? 'await search(text)' : "'found ' + text"}
    const response = await fetch(process.env.OPENAI_BASE_URL + '/chat/completions', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ model: 'gpt-4o-mini', messages: [{ role: 'system', content: ${JSON.stringify(system)} }, { role: 'user', content }] }),
    })
    return ((await response.json()) as any).choices[0].message.content
  }`

export const tests = (rows) => `
  import { correctness, fe, withMetrics } from 'frozen-eval'
  import { test } from 'vitest'
  import { ask } from './agent'
  test.for(${JSON.stringify(rows)})('asks %s', withMetrics(correctness({ threshold: 0 }))(async (input) => {
    await fe.score(await ask(input), { input, expected: 'x' })
  }))`

/** Gives `dir` what a first run of the usual suite writes. Only the first caller has to `record`. */
async function recordOnce(dir, record) {
  const kept = join(inject('workspace'), 'recorded-suite')
  const copy = (from, to) => {
    for (const name of ['__cassettes__', '.frozen-eval'])
      cpSync(join(from, name), join(to, name), { recursive: true })
  }
  if (existsSync(kept)) return copy(kept, dir)
  const { code, output } = await record()
  expect(code, output).toBe(0)
  // Renamed into place, so that no other worker copies half of it.
  const draft = mkdtempSync(`${kept}-`)
  copy(dir, draft)
  try {
    renameSync(draft, kept)
  } catch (error) {
    if (!existsSync(kept)) throw error
  }
}

/** A repository whose main branch has a recorded suite, with a feature branch checked out. */
export async function recordedSuite(files) {
  const state = { suffix: '' }
  const server = await model((text, { text: request }, res) => {
    const reply = completion(
      `${request.includes('WRONG') ? 'WRONG' : 'echo'}: ${text}${state.suffix}`,
    )
    if (state.model) reply.model = state.model
    if (request.includes('LONG')) reply.usage = { prompt_tokens: 300, completion_tokens: 60 }
    return res.setHeader('content-type', 'application/json').end(JSON.stringify(reply))
  })
  const repo = project({
    // One worker for both files: the tests of this suite are about what comes after a run.
    'vitest.config.ts': pluginConfig('', 'isolate: false'),
    'agent.ts': app(),
    'a.test.ts': tests(['a', 'b']),
    'b.test.ts': tests(['c']),
    ...files,
  })
  const commit = () => [repo.git('add', '-A'), repo.git('commit', '-qm', 'change')]
  const run = (...args) => repo.vitest(args, server.env)
  const json = async (...args) => {
    const { code, stdout, output } = await repo.cli([...args, '--json'], server.env)
    return { code, output, ...JSON.parse(stdout || '{}') }
  }
  await (files ? run() : recordOnce(repo.dir, run))
  repo.git('init', '-q', '-b', 'main')
  commit()
  repo.git('checkout', '-qb', 'feature')
  return { ...repo, server, state, commit, run, json }
}
