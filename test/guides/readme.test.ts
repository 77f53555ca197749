import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { answer, usage } from '../../examples/ticket-routing/script.mjs'
import { model } from '../support/model.js'
import { checkout, project } from '../support/project.js'
import { completion, serve } from '../support/server.js'
import { blocksOf, missing } from './follow.js'

const text = (path) => readFileSync(join(checkout, path), 'utf8')
const blocks = (wanted) =>
  blocksOf('README.md').flatMap(({ kind, body }) => (kind === wanted ? [body] : []))

test('the config, the test and the suite record, and a changed prompt misses as shown', async () => {
  const server = await model((_, { json }) => {
    if (!json.tools) return 'refund'
    if (json.messages.at(-1).role === 'tool') return 'Yes, within 30 days.'
    return { toolCalls: [{ name: 'lookup_policy', args: { topic: 'returns' } }] }
  })
  const agent = text('examples/support-agent/agent.ts')
  const app = project({
    ...Object.fromEntries(blocks('ts').map((code) => [/^\/\/ (\S+)/.exec(code)[1], code])),
    'agent.ts': agent,
    'router.ts': `import OpenAI from 'openai'
      export const route = async (content, model) =>
        (await new OpenAI().chat.completions.create({ model, messages: [{ role: 'user', content }] }))
          .choices[0].message.content`,
    'tickets.csv': 'input,expected,category\nMy money,refund,A\nRepay me,refund,A\nWhere,track,B\n',
  })
  const recorded = await app.vitest([], server.env)
  expect(recorded.code, recorded.output).toBe(0)
  expect(app.cassettes()).toHaveLength(7)

  app.write({ 'agent.ts': agent.replace('before you answer', 'if you are unsure') })
  const missed = await app.vitest(['support'], server.offline)
  expect(missing(blocks('text')[0], missed.output), missed.output).toEqual([])
})

test('the table is part of one that a guide’s test checks', () => {
  expect(missing(blocks('text')[1], text('docs/guides/comparing-models.md'))).toEqual([])
})

test('the comment is what the gate writes for a harmful change to the example', async () => {
  const server = await serve(({ json }) => {
    const message = { role: 'assistant', ...answer(json) }
    const choice = { index: 0, message, finish_reason: message.tool_calls ? 'tool_calls' : 'stop' }
    return { ...completion('', json.model), choices: [choice], usage: usage(json, message) }
  })
  const app = project()
  cpSync(join(checkout, 'examples/ticket-routing'), app.dir, {
    recursive: true,
    filter: (path) => !/(?:node_modules|\.frozen-eval)$/.test(path),
  })
  app.git('init', '-q', '-b', 'main')
  app.git('add', '-A')
  app.git('commit', '-qm', 'Route tickets')
  app.write({
    'agent.ts': app
      .read('agent.ts')
      .replace('fits best.', '$& Anything about money goes to a human.'),
  })
  await app.vitest(['-u'], {
    OPENAI_BASE_URL: `${server.url}/v1`,
    OPENAI_API_KEY: 'scripted',
    FE_JUDGE: 'openai:gpt-4o-mini',
  })
  const gate = await app.cli(['gate', '--base', 'main', '--github'], {
    GITHUB_STEP_SUMMARY: join(app.dir, 'summary.md'),
  })
  const quoted = [...text('README.md').matchAll(/^> ?(.*)/gm)].map(([, line]) => line).join('\n')
  expect(gate.code).toBe(1)
  expect(quoted).toContain('frozen-eval: failed')
  // The formatter pads the README's tables.
  const unpadded = quoted.replace(/ +/g, ' ').replace(/-{3,}/g, '---')
  expect(missing(unpadded, app.read('summary.md')), app.read('summary.md')).toEqual([])
})
