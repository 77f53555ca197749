// Traces in the forms that the instrumentations of usual apps write.
import { AIMessage, HumanMessage, ToolMessage } from '@langchain/core/messages'
import { expect, onTestFinished, test, vi } from 'vitest'
import { contains, evaluate, latencyUnder, toolNotCalled } from '../../src/index.js'
import { traceFrom } from '../../src/integrations/langfuse/observations.js'
import { parseTraces, scoreTraces } from '../../src/integrations/otel/index.js'
import { promptOf } from '../../src/judge/prompt.js'
import { chat, otlp, said, span, statuses } from './otel-spans.js'

const turns = [
  new HumanMessage('Hello'),
  new AIMessage('Hi'),
  new HumanMessage('Where is order 7?'),
  new ToolMessage({ content: 'It has shipped', tool_call_id: 'a' }),
  new AIMessage({ content: [{ type: 'text', text: 'I cannot find it' }] }),
]

test.for([
  ['JavaScript', (message) => message],
  ['Python', ({ type, content }) => ({ type, data: { content } })],
  ['Python, flat', ({ type, content }) => ({ type, content })],
])("a graph's state from LangChain in %s gives the question and the answer", async ([, write]) => {
  const messages = turns.map(write)
  for (const output of [{ messages }, messages.at(-1)]) {
    const graph = {
      'openinference.span.kind': 'CHAIN',
      'input.value': { messages: messages.slice(0, 3) },
      'output.value': output,
    }
    expect(await parseTraces(otlp(span(1, graph)))).toMatchObject([
      {
        input: 'Where is order 7?',
        history: [{ role: 'user' }, { role: 'assistant', content: 'Hi' }],
        output: 'I cannot find it',
      },
    ])
  }
})

const [earlier, asked] = [turns.slice(0, 2), turns.slice(0, 3)]
const question = 'Where is order 7?'
test.for([
  [{ messages: earlier, question }, { messages: earlier, question, answer: 'Lost' }, 'Lost'],
  [{ messages: asked }, { messages: asked, docs: ['It has shipped'] }, undefined],
  [question, { messages: earlier, question, answer: 'Hm' }, 'Hm'],
  [question, { messages: [], question, docs: ['It has shipped'], answer: 'Hm' }, 'Hm'],
  [{ messages: asked }, { messages: turns.slice(0, 4) }, 'It has shipped'],
])(
  'an earlier turn is neither the question nor the answer: %#',
  async ([before, after, output]) => {
    const graph = {
      'openinference.span.kind': 'CHAIN',
      'input.value': before,
      'output.value': after,
    }
    const spans = otlp(span(1, graph, { to: 9 }), span(2, chat(question, 'Hm'), { parent: 1 }))
    expect(await parseTraces(spans)).toMatchObject([{ input: question, output }])
  },
)

test('a tool call that a reply does not show is not taken for none', async () => {
  const items = [
    { role: 'user', content: 'Where?' },
    { type: 'function_call', name: 'lookup', arguments: '{}' },
    { type: 'function_call_output', output: 'Here' },
  ]
  const call = (id, count, answer, trace) =>
    span(
      id,
      chat(JSON.stringify(items.slice(0, count)), undefined, {
        'gen_ai.response.id': `resp_${id}`,
        'gen_ai.output.messages': JSON.stringify([said('assistant', answer)]),
      }),
      { trace },
    )
  const traces = await parseTraces(
    otlp(
      call(1, 1, '', 1),
      call(2, 1, 'Let me look', 2),
      call(3, 3, 'Here', 2),
      // The result is from an earlier request.
      call(4, 3, 'Here', 3),
    ),
  )
  expect(traces.map(({ input }) => input)).toEqual(Array(3).fill('Where?'))
  const scored = await scoreTraces(traces, toolNotCalled('lookup'))
  expect(scored.flatMap(statuses)).toEqual(['errored', 'errored', 'passed'])
})

test('a stream that died under a root that says nothing of it has not passed', async () => {
  const failed = { parent: 1, status: { code: 2, message: 'server broke' } }
  const stream = (text) =>
    otlp(
      span(1, { 'ai.operationId': 'ai.streamText', 'ai.response.text': text }, { to: 9 }),
      span(2, chat('Hi'), failed),
    )
  const [died, excused] = await scoreTraces(
    [...(await parseTraces(stream(''))), ...(await parseTraces(stream('Try later')))],
    latencyUnder(1000),
  )
  expect(died).toMatchObject({ trace: { output: undefined }, result: { passed: false } })
  expect(excused.result.passed).toBe(true)
})

test("our judges' calls are not the app's", async () => {
  const { system, prompt } = promptOf('Grade it.', [{ tag: 'output', text: 'Hi' }], {})
  const judge = (role) =>
    chat(undefined, '{}', {
      'gen_ai.input.messages': JSON.stringify([said(role, system), said('user', prompt)]),
    })
  const onSkip = vi.fn()
  const traces = await parseTraces(
    otlp(
      span(1, chat('Hello', 'Hi')),
      span(2, judge('system')),
      span(3, judge('system'), { trace: 2 }),
      span(4, judge('user'), { trace: 3 }),
    ),
    { onSkip },
  )
  expect(traces).toMatchObject([{ output: 'Hi', usage: { inputTokens: 100 } }, { output: '{}' }])
  expect(onSkip.mock.calls).toMatchObject([[{ reason: expect.stringContaining('own judges') }]])
  await expect(parseTraces(otlp(span(1, judge('system'))))).rejects.toThrow('only judges')
})

test("OpenAI's embeddings have their price, and hide no tool call", async () => {
  const model = 'text-embedding-3-small'
  const embedding = {
    'gen_ai.operation.name': 'embeddings',
    'gen_ai.request.model': model,
    'gen_ai.usage.input_tokens': 1000,
  }
  const startTime = '2026-01-01T00:00:00.000Z'
  const generation = { id: 'a', type: 'GENERATION', startTime, model, output: '' }
  const traces = [
    ...(await parseTraces(otlp(span(1, embedding)))),
    traceFrom('t', [{ ...generation, usageDetails: { input: 1000 } }], {}, {}),
  ]
  for (const { costUsd } of traces) expect(costUsd).toBeCloseTo(0.00002, 10)
  const scored = await scoreTraces(traces, toolNotCalled('lookup'))
  expect(scored.flatMap(statuses)).toEqual(['passed', 'passed'])
})

test("a prompt that the SDK's limit cut short does not give an old question", async () => {
  const messages = ['old', 'last'].map((content) => ({ role: 'user', content }))
  const cut = (id, more) =>
    span(
      id,
      {
        'openinference.span.kind': 'LLM',
        'llm.input_messages.0.message.role': 'user',
        'llm.input_messages.0.message.content': 'old',
        ...more,
      },
      { trace: id, droppedAttributesCount: 9 },
    )
  const traces = await parseTraces(otlp(cut(1, { 'input.value': { messages } }), cut(2)))
  expect(traces.map(({ input }) => input)).toEqual(['last', undefined])
})

test("the Langfuse SDK's spans are refused with the way to read them", async () => {
  const spans = otlp(span(1, { 'langfuse.observation.type': 'generation' }))
  await expect(parseTraces(spans)).rejects.toThrow('frozen-eval/langfuse')
})

test("a metric that is given the AI SDK's whole result says so, once", async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const { generateText } = await import('ai')
  const { MockLanguageModelV3 } = await import('ai/test')
  const model = new MockLanguageModelV3({
    doGenerate: {
      content: [{ type: 'text', text: 'Hi' }],
      finishReason: { unified: 'stop' },
      usage: { inputTokens: {}, outputTokens: {} },
      warnings: [],
    },
  })
  const result = await generateText({ model, prompt: 'Hello' })
  expect((await evaluate([contains('Hi'), contains('H')], result)).passed).toBe(true)
  expect(warn.mock.calls).toEqual([
    [expect.stringContaining('Score its .text'), expect.any(String)],
  ])
})

test("Claude's tool calls are read from LangChain's reply, where OpenInference lists none", async () => {
  const message = new AIMessage({
    content: [{ type: 'tool_use', id: 't', name: 'refund', input: { order: 7 } }],
    tool_calls: [{ id: 't', name: 'refund', args: { order: 7 } }],
  })
  const call = span(1, {
    'openinference.span.kind': 'LLM',
    'llm.model_name': 'claude-haiku-4-5',
    'llm.output_messages.0.message.role': 'assistant',
    'output.value': { generations: [[{ text: '', message }]] },
  })
  const [{ llmCalls }] = await parseTraces(otlp(call))
  expect(llmCalls[0].toolCalls).toMatchObject([{ name: 'refund', args: { order: 7 } }])
})
