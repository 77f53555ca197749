import { cpSync } from 'node:fs'
import { expect, test } from 'vitest'
import { checkout, project } from '../support/project.js'

test('a bad trace becomes a row, and a test that fails until the agent is fixed', async () => {
  const app = project()
  cpSync(`${checkout}/examples/trace-to-test`, app.dir, {
    recursive: true,
    filter: (file) => !file.endsWith('regressions.jsonl'),
  })
  expect((await app.node(['triage.mjs'])).output).toBe('Traces: 2. Failed: 1. New rows: 1.\n')
  expect((await app.node(['triage.mjs'])).output).toContain('New rows: 0.')
  expect(await app.vitest()).toMatchObject({
    code: 1,
    output: expect.stringContaining('Found: email'),
  })
  app.write({ 'agent.ts': app.read('agent.ts').replace(/.*who else.*\n/, '') })
  expect((await app.vitest()).code).toBe(0)
})
