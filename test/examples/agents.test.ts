import { cpSync } from 'node:fs'
import { expect, test } from 'vitest'
import { model } from '../support/model.js'
import { checkout, project } from '../support/project.js'

test.for([
  ['support-agent', 'two sentences', 'one sentence', '+ Answer in one sentence at most.'],
  [
    'code-reviewer',
    "messages.push({ role: 'assistant', content: reply })",
    '',
    'No recording matches',
  ],
  ['langgraph-rag', 'passages.length > 0', 'passages.length > 1', '2 failed'],
])(
  '%s replays with no key, and fails once its code is broken',
  async ([name, from, to, message]) => {
    const [app, server] = [project(), await model()]
    cpSync(`${checkout}/examples/${name}`, app.dir, { recursive: true })
    const env = { CI: 'true', ...server.offline, ANTHROPIC_BASE_URL: server.url }
    const run = await app.vitest([], env)
    expect(run.code, run.output).toBe(0)
    expect(run.stdout).toMatch(/Calls: [1-9] replayed, 0 recorded/)
    for (const file of app.cassettes())
      expect(JSON.parse(app.read(file)).about).toContain('scripted')

    app.write({ 'agent.ts': app.read('agent.ts').replace(from, to) })
    expect(await app.vitest([], env)).toMatchObject({
      code: 1,
      output: expect.stringContaining(message),
    })
    expect(server.requests).toEqual([])
  },
)
