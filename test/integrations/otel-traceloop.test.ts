// Spans in the shapes that Traceloop's JavaScript SDK 0.27 sends.
import { expect, test } from 'vitest'
import { contains, toolNotCalled } from '../../src/index.js'
import { parseTraces, scoreTraces } from '../../src/integrations/otel/index.js'
import { chat, span, statuses } from './otel-spans.js'

const [question, answer] = ['Has order 7 shipped?', 'It has shipped.']
const named = { 'traceloop.workflow.name': 'support' }
const workflow = (input = { args: [], kwargs: {} }, name = 'support') => ({
  'traceloop.workflow.name': name,
  'traceloop.span.kind': 'workflow',
  'traceloop.entity.input': input,
})
const load = (byScope) =>
  parseTraces({
    resourceSpans: [
      {
        scopeSpans: Object.entries(byScope).map(([name, spans]) => ({
          scope: { name: `@traceloop/instrumentation-${name}` },
          spans,
        })),
      },
    ],
  })
const root = span(1, workflow(), { to: 99 })
const inside = (id, attributes, more) =>
  span(id, { ...named, ...attributes }, { parent: 1, ...more })
const refundChecked = async (traces) =>
  (await scoreTraces(traces, toolNotCalled('refund'))).flatMap(statuses)

test.for([
  [[], question],
  [
    ['Hello', 'user-1'],
    ['Hello', 'user-1'],
  ],
])('the input of a workflow with the arguments %j', async ([args, input]) => {
  const own = span(1, workflow({ args, kwargs: {} }), { to: 9 })
  const [trace] = await load({ openai: [own, inside(2, chat(question, answer))] })
  expect(trace.input).toEqual(input)
})

test('a workflow that threw sends no span, and its draft does not pass', async () => {
  const passed = async (...spans) =>
    (await scoreTraces(await load({ openai: spans }), contains('shipped')))[0].result.passed
  const call = inside(2, chat(question, answer))
  const [trace] = await load({ openai: [call] })
  expect(trace).toMatchObject({ name: 'support.workflow', error: expect.stringMatching(/missing/) })
  expect(await passed(call)).toBe(false)
  const caught = span(9, workflow(undefined, 'outer'), { from: 0, to: 9 })
  const remote = span(1, workflow(), { parent: 7, to: 9 })
  expect([await passed(caught, call), await passed(remote, call)]).toEqual([true, true])
})

const tool = (output) => ({
  'gen_ai.operation.name': 'execute_tool',
  'gen_ai.provider.name': 'langchain',
  'traceloop.span.kind': 'task',
  'traceloop.entity.name': 'DynamicStructuredTool',
  'traceloop.entity.input': { args: ['{"id":7}'] },
  ...(output && { 'traceloop.entity.output': output }),
})

test("a LangChain tool is named by its result or the model's call, and else no check of it passes", async () => {
  const message = { lc: 1, kwargs: { content: 'done', tool_call_id: 'call_1', name: 'refund' } }
  const answered = await load({ langchain: [root, inside(3, tool(message))] })
  expect(answered[0].spans[1]).toMatchObject({ name: 'refund', args: { id: 7 }, result: 'done' })

  const parts = [{ type: 'tool_call', name: 'refund', arguments: { id: 7 } }]
  const reply = { 'gen_ai.output.messages': JSON.stringify([{ role: 'assistant', parts }]) }
  const langchain = [root, inside(3, tool())]
  const asked = await load({ langchain, openai: [inside(2, chat(question, undefined, reply))] })
  expect(asked[0].toolCalls).toEqual([{ name: 'refund', args: { id: 7 } }])
  expect(await refundChecked(await load({ langchain }))).toEqual(['errored'])
})

test('a reply of the Responses API may have had tool calls', async () => {
  const checked = async (id) => {
    const call = inside(2, chat(question, answer, { 'gen_ai.response.id': id }))
    return refundChecked(await load({ openai: [root, call] }))
  }
  expect([await checked('resp_1'), await checked('chatcmpl-1')]).toEqual([['errored'], ['passed']])
})

test("a call that LangChain's span and the SDK's show side by side counts once, and twins twice", async () => {
  const call = (id, from, to) => inside(id, chat(question, answer), { from, to })
  const [twins] = await load({
    langchain: [root, call(2, 2, 20), call(3, 2, 20)],
    openai: [call(4, 3, 19), call(5, 4, 10), call(6, 30, 40)],
  })
  expect([twins.llmCalls.length, twins.usage.inputTokens]).toEqual([3, 300])
})

test("a stream that an instrumentation and Anthropic's SDK show side by side counts once", async () => {
  const call = (id, out, ...words) =>
    span(id, chat(words[0], words[1], { 'gen_ai.usage.output_tokens': out }), { parent: 1, to: 20 })
  const scopeSpans = Object.entries({
    app: [span(1, {}, { to: 99 })],
    '@arizeai/openinference-instrumentation-anthropic': [
      call(2, 7, question, 'a'),
      call(3, 8, question, answer),
    ],
    'com.anthropic.sdk.typescript': [call(4, 8), call(5, 7), call(6, 9)],
  }).map(([name, spans]) => ({ scope: { name }, spans }))
  const [{ llmCalls }] = await parseTraces({ resourceSpans: [{ scopeSpans }] })
  expect(llmCalls.map(({ text, usage }) => `${usage.outputTokens} ${text}`).sort()).toEqual([
    '7 a',
    `8 ${answer}`,
    '9 undefined',
  ])
})

test("the two are told apart by model, and joined where the SDK's has no content or too few tokens", async () => {
  const joined = async (attributes) => {
    const [{ llmCalls, usage }] = await load({
      langchain: [root, inside(2, chat(question, answer), { to: 20 })],
      openai: [inside(3, attributes)],
    })
    return [llmCalls.length, usage.inputTokens]
  }
  expect(await joined(chat(question, 'SAFE', { 'gen_ai.request.model': 'guard' }))).toEqual([
    2, 200,
  ])
  expect(await joined(chat())).toEqual([1, 100])
  expect(await joined(chat(question, answer, { 'gen_ai.usage.input_tokens': 9 }))).toEqual([1, 100])
})
