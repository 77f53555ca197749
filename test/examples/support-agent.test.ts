import { cpSync } from 'node:fs'
import { expect, test } from 'vitest'
import { checkout, project } from '../support/project.js'

test('the support agent replays with no key, and a changed agent fails', async () => {
  const app = project()
  cpSync(`${checkout}/examples/support-agent`, app.dir, { recursive: true })
  const env = { CI: 'true', OPENAI_BASE_URL: 'http://127.0.0.1:9/v1' }
  const run = await app.vitest([], env)
  expect(run.code, run.output).toBe(0)
  expect(run.stdout).toContain('Calls: 9 replayed, 0 recorded')
  for (const file of app.cassettes()) expect(JSON.parse(app.read(file)).about).toContain('scripted')

  app.write({ 'agent.ts': app.read('agent.ts').replace('two sentences', 'one sentence') })
  expect((await app.vitest([], env)).output).toContain('+ Answer in one sentence at most.')
})
