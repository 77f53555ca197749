import { cassetteRun } from '../../cassette/to-run.js'
import type { Command } from '../command.js'
import { misuse, textFlag } from '../flags.js'
import { openCassette } from '../open.js'
import { emit, forceFlag } from '../output.js'
import { literal } from '../source-text.js'

export const mock: Command = {
  usage: 'mock <cassette>',
  summary: "Write a cassette's replies and tool results as mockLLM and mockTool code, to edit.",
  flags: {
    '-o, --output <file>': 'Default: stdout. A *.test.ts file also gets a test.',
    ...forceFlag,
  },
  async run([file = ''], flags) {
    const run = cassetteRun(openCassette(file))
    const answered = run.llmCalls.filter(({ text, error }) => text !== undefined && !error)
    const replies = answered.map(
      ({ text, toolCalls, usage, model }) =>
        `\n    ${literal({ text, toolCalls: toolCalls.length > 0 ? toolCalls : undefined, usage, model })},`,
    )
    const tools = new Map<string, string>()
    for (const span of run.spans.filter((one) => one.kind === 'tool')) {
      const answer =
        span.error === undefined
          ? `.returns(${literal(span.result)})`
          : `.throws(${literal(span.error)})`
      tools.set(
        span.name,
        `${tools.get(span.name) ?? `mockTool(${literal(span.name)})`}\n      ${answer}`,
      )
    }
    if (replies.length + tools.size === 0)
      misuse(`${file} holds no model reply and no tool result.`)
    const isTest = /\.(?:test|spec)\.[cm]?ts$/.test(textFlag(flags, 'output') ?? '')
    const request = "{ method: 'POST', body: JSON.stringify({ model: 'any', messages: [] }) }"
    const lines = [
      `import { mockLLM${tools.size > 0 ? ', mockTool' : ''} } from 'frozen-eval'`,
      ...(isTest ? ["import { expect, test } from 'vitest'"] : []),
      '',
      '/** Call it in a test, before the agent runs. Replies and results are given in turn. */',
      `${isTest ? '' : 'export '}function mockRecorded() {`,
      `  const llm = mockLLM()${replies.length > 0 ? `.on(\n    '*',${replies.join('')}\n  )` : ''}`,
      `  const tools = {${[...tools].map(([name, code]) => `\n    [${literal(name)}]: ${code},`).join('')}${tools.size > 0 ? '\n  ' : ''}}`,
      '  return { llm, tools }',
      '}',
    ]
    const test = [
      '',
      "test('the recorded answers are mocked', async () => {",
      '  const { llm } = mockRecorded()',
      '  // Run your agent here instead.',
      ...(replies.length > 0
        ? [`  await fetch('http://localhost/v1/chat/completions', ${request})`]
        : []),
      `  expect(llm.calls).toHaveLength(${Math.min(1, replies.length)})`,
      '})',
    ]
    emit(flags, `${[...lines, ...(isTest ? test : [])].join('\n')}\n`)
    return 0
  },
}
