// Tools that return what a database's client gives them.
import { expect, test } from 'vitest'
import { outcomes } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'
import { toolModel } from './tool-model.js'

const source = (wrap) => `
  import { openai } from '@ai-sdk/openai'
  import { tool } from '@langchain/core/tools'
  import { Command } from '@langchain/langgraph'
  import { generateText, jsonSchema, stepCountIs } from 'ai'
  import { wrapTools } from 'frozen-eval/trace'
  import { expect, test } from 'vitest'
  const wrap = ${wrap}
  class Decimal { digits = [1, 9]; toJSON() { return '1.9' } }
  class Entity { id = 7; at = new Date(0) }
  class Row { id = 7; total = new Decimal(); save() {} }
  const find = (result) => () => process.env.CI ? 'it ran' : result
  class Page extends Array { toJSON() { return { items: [...this], total: 9 } } }
  const ask = (result, more) => generateText({
    model: openai.chat('m'),
    prompt: 'use order {}',
    stopWhen: stepCountIs(2),
    tools: wrap({ order: { inputSchema: jsonSchema({ type: 'object' }), execute: find(result), ...more } }),
  })
  const invoke = (result) =>
    wrap([tool(find(result), { name: 'chain' })])[0].invoke({ type: 'tool_call', id: 'c', name: 'chain', args: {} })
  test('rows', async () => {
    const { text, steps } = await ask({ rows: [new Entity()] })
    expect(text).toContain('"rows":[{"id":7,"at":"1970-01-01T00:00:00.000Z"}]')
    expect(steps[0].toolResults[0].output.rows[0].at).toEqual(new Date(0))
  })
  test('a decimal alone', async () => expect((await invoke(new Decimal())).content).toBe('"1.9"'))
  test('LangChain', async () => expect((await invoke(new Row())).content).toBe('{"id":7,"total":"1.9"}'))
  test('a page', async () => expect((await invoke({ page: Page.of(1) })).content).toContain('"total":9'))
  test('refused: no clone', () => ask(Object.assign(new Entity(), { round() {} })))
  test('refused: another clone', () => ask(new Row()))
  test('refused: parts', () => invoke([Object.assign(new Row(), { type: 'refund' })]))
  test('refused: own output', () => ask(new Row(), { toModelOutput: () => ({ type: 'text', value: 'a' }) }))
  test('refused: a response', () => ask({ reply: new Response('a') }))
  test('refused: a command', () => invoke(new Command({ update: { row: new Row() } })))`

test.for([
  ['hermetic', '(tools) => tools'],
  ['auto', 'wrapTools'],
])('under %s, an instance replays as plain data or is refused', async ([option, wrap]) => {
  const { url } = await toolModel()
  const app = project({
    'vitest.config.ts': pluginConfig(`{ ${option}: true }`),
    'a.test.ts': source(wrap),
  })
  const env = { OPENAI_BASE_URL: `${url}/v1`, OPENAI_API_KEY: 'test' }
  const { output } = await app.vitest([], env)
  expect(output.match(/The tool \w+ returned an instance of \w+/g)).toEqual([
    'The tool chain returned an instance of Decimal',
    'The tool order returned an instance of Entity',
  ])
  expect(output).toContain('result.reply is an instance of Response')
  expect(output).toMatch(/result\S* is an instance of (?:Command|Row)/)
  const { failed } = await outcomes(app, [], { ...env, CI: 'true' })
  expect(failed).toEqual(
    ['no clone', 'another clone', 'parts', 'own output', 'a response', 'a command'].map(
      (name) => `refused: ${name}`,
    ),
  )
})
