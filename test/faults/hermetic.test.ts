import { expect, test } from 'vitest'
import { model } from '../support/model.js'
import { outcomes, resultsOf } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'

const source = `
  import { appendFileSync } from 'node:fs'
  import { createOpenAI } from '@ai-sdk/openai'
  import { generateText, stepCountIs, tool } from 'ai'
  import { withFaults } from 'frozen-eval'
  import { expect, test } from 'vitest'
  import { z } from 'zod'
  const model = createOpenAI().chat('gpt-4o-mini')
  const execute = async () => (appendFileSync('refunds.txt', 'x'), 'refunded')
  const tools = { refund: tool({ inputSchema: z.object({ order: z.string() }), execute }) }
  const ask = async (prompt) =>
    (await generateText({ model, prompt, tools, maxRetries: 0, stopWhen: stepCountIs(3) })).text
  const greeted = test.extend({ greeting: async ({}, use) => use(await ask('hello')) })

  greeted('refunds', withFaults([500, 'bad-json', 'tool-error'])(async ({ greeting }) => {
    expect(greeting).toBe('echo: hello')
    expect(await ask('refund').catch(() => ask('refund'))).toContain('echo')
  }))
  test.fails('hides a miss', withFaults([500])(() => ask('hello').catch(() => ask(process.env.CI + '!')).then(() => {
    if (globalThis.ran) throw new Error('Expected.')
    globalThis.ran = true
  })))`

test("under hermetic, a framework's tool gets faults and is not run again, and no miss is hidden", async () => {
  const toolCalls = [{ name: 'refund', args: { order: '7' } }]
  const server = await model((text) => (text === 'refund' ? { toolCalls } : `echo: ${text}`))
  const app = project({
    'a.test.ts': source,
    'vitest.config.ts': pluginConfig('{ hermetic: true }'),
  })
  const first = await outcomes(app, [], server.env)
  expect(first.code, first.output).toBe(0)
  const paid = server.requests.length

  const replay = await outcomes(app, [], { ...server.offline, CI: 'true' })
  expect(replay.tests.refunds.status, replay.output).toBe('passed')
  expect(resultsOf(app).tests[0].faults.cases).toEqual([
    { call: 1, fault: '500' },
    { call: 1, fault: 'bad-json' },
    { call: 2, fault: 'tool-error' },
    { call: 3, fault: '500', repeats: ['refund ran twice, and once in the clean run.'] },
  ])
  expect([app.read('refunds.txt'), server.requests.length]).toEqual(['x', paid])
  expect(replay.code).toBe(1)
  expect(replay.output).toContain('It is made only after this fault')
})
