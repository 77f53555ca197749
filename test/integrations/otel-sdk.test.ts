import { execFile } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { loadTraces, scoreTraces } from '../../src/integrations/otel/index.js'
import { costUnder } from '../../src/metrics/budget/index.js'
import { toolCalled, toolNotCalled } from '../../src/metrics/tools/index.js'
import { completion, completionEvents, serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'
import { says, statuses } from './otel-spans.js'

const answer = 'Order 007 has shipped.'
const asked = { name: 'get_order', args: { id: '007' } }

function model({ url, json }, res) {
  if (url === '/v1/responses') {
    const content = [{ type: 'output_text', text: answer, annotations: [] }]
    return {
      id: 'resp_1',
      object: 'response',
      status: 'completed',
      model: json.model,
      output: [{ type: 'message', id: 'msg_1', status: 'completed', role: 'assistant', content }],
      usage: { input_tokens: 100, output_tokens: 20, total_tokens: 120 },
    }
  }
  if (!json.stream) {
    return completion(json.messages.at(-1).role === 'tool' ? answer : { toolCalls: [asked] })
  }
  res.setHeader('content-type', 'text/event-stream')
  return res.end(completionEvents(['Order 007 ', 'has shipped.']).join(''))
}

/** Runs the app, and reads what its exporters sent as the Collector's file exporter would hold it. */
async function traced(instrumentation, call) {
  const isExport = ({ url }) => /traces|logs/.test(url)
  const server = await serve((request, res) => (isExport(request) ? {} : model(request, res)))
  const app = join(import.meta.dirname, 'traced-app.cjs')
  const env = { PATH: process.env.PATH }
  await promisify(execFile)(process.execPath, [app, instrumentation, call, server.url], { env })
  const file = tempPath('traces.jsonl')
  const lines = server.requests.filter(isExport).map(({ text }) => `${text}\n`)
  writeFileSync(file, lines.join(''))
  const traces = await loadTraces(file)
  expect(traces).toHaveLength(1)
  return traces[0]
}

test.for([
  ['contrib', 'chat'],
  ['openllmetry', 'chat'],
  ['openinference', 'chat'],
  ['none', 'generateText'],
])('an agent traced by %s through %s', async ([instrumentation, call]) => {
  const trace = await traced(instrumentation, call)
  expect(trace).toMatchObject({
    name: 'support',
    input: 'Where is order 007?',
    output: answer,
    toolCalls: [asked],
    usage: { inputTokens: 200, outputTokens: 40 },
    metadata: { userId: 'ann', model: 'gpt-4o-mini' },
  })
  expect(trace.llmCalls.map(({ text }) => text)).toEqual(['', answer])
  const { messages } = trace.llmCalls[1]
  expect(messages.map(({ role }) => role)).toEqual(['system', 'user', 'assistant', 'tool'])
  expect(messages[3].content).toBe('{"status":"shipped"}')
  expect(trace.spans.filter(({ kind }) => kind === 'tool')).toMatchObject([
    { ...asked, result: { status: 'shipped' } },
  ])
  expect(trace.costUsd).toBeCloseTo((200 * 0.15 + 40 * 0.6) / 1e6, 12)
  const metrics = [says('shipped'), toolCalled(asked.name, { args: asked.args }), costUnder(1e-6)]
  const [scored] = await scoreTraces([trace], metrics)
  expect(statuses(scored)).toEqual(['passed', 'passed', 'failed'])
})

test.for([
  ['contrib', 'stream'],
  ['openllmetry', 'stream'],
  ['contrib', 'responses'],
  ['openinference', 'responses'],
])('a reply traced by %s through %s', async ([instrumentation, call]) => {
  const trace = await traced(instrumentation, call)
  expect(trace).toMatchObject({ input: 'Where is order 007?', output: answer, toolCalls: [] })
  expect(trace.llmCalls).toHaveLength(1)
})

test('with content capture off, checks of calls work and checks of text error', async () => {
  const trace = await traced('contrib-no-content', 'chat')
  expect(trace).toMatchObject({ input: undefined, output: undefined, toolCalls: [asked] })
  const [scored] = await scoreTraces([trace], [says('x'), toolNotCalled('get_order'), costUnder(1)])
  expect(statuses(scored)).toEqual(['errored', 'failed', 'passed'])
  expect(scored.result.metrics[0].reason).toContain('Turn on content capture')
})
