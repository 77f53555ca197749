// Which part of a trace the metrics read.
import { expect, test } from 'vitest'
import { contains, defineMetric, noPii, toolCalled } from '../../src/index.js'
import { traceFrom } from '../../src/integrations/langfuse/observations.js'
import { parseTraces, scoreTraces } from '../../src/integrations/otel/index.js'
import { chat, otlp, said, span, statuses } from './otel-spans.js'

const [question, answer] = ['Has order 7 shipped?', 'I cannot find it.']
const around = (root, ...inner) =>
  parseTraces(
    otlp(
      span(1, root, { to: 9 }),
      ...inner.map((attributes, i) => span(i + 2, attributes, { parent: 1 })),
    ),
  )
const chain = (input, output) => ({
  'openinference.span.kind': 'CHAIN',
  'input.value': input,
  'output.value': output,
})

/** What a check and a judge are each given. */
async function seenBy(traces, options) {
  const seen = {}
  const check = defineMetric({
    name: 'check',
    measure: ({ text, output }) => !!Object.assign(seen, { text, output }),
  })()
  const judge = {
    ...check,
    paid: true,
    measure: ({ input, output }) => !!Object.assign(seen, { input, judged: output }),
  }
  await scoreTraces(traces, [check, judge], options)
  return seen
}

test("a chain's state is scored on the model's reply, and stays whole for other code", async () => {
  const state = { question, query: 'order 7', context: ['It has shipped.'], answer }
  const traces = await around(
    chain({ question }, state),
    chat(question, 'order 7'),
    chat(question, `${answer}\n`),
    chat('Is that polite?', 'Yes'),
  )
  expect(await seenBy(traces)).toMatchObject({ text: answer, judged: answer, output: state })
  expect((await scoreTraces(traces, contains('shipped'))).flatMap(statuses)).toEqual(['failed'])
  const toSample = ({ output }) => ({ output: output.query })
  expect(await seenBy(traces, { toSample })).toMatchObject({ text: 'order 7', judged: 'order 7' })
})

test("an object of the app's own is scored whole", async () => {
  const own = { answer, sources: ['faq.md'] }
  const traces = await around(chain({ question }, own), chat(question, answer))
  expect(await seenBy(traces)).toMatchObject({ text: JSON.stringify(own), judged: own })
})

test('an answer that is a tool call does not pass as an empty text', async () => {
  const call = { type: 'tool_call', name: 'reply', arguments: { text: 'Write to bob@example.com' } }
  const reply = { 'gen_ai.output.messages': JSON.stringify([{ role: 'assistant', parts: [call] }]) }
  const traces = await parseTraces(otlp(span(1, chat(question, undefined, reply))))
  const [{ result }] = await scoreTraces(traces, [noPii(), toolCalled('reply')])
  expect(result.metrics).toMatchObject([
    { status: 'errored', reason: expect.stringContaining('ends with a tool call') },
    { status: 'passed' },
  ])
  const toSample = (trace) => ({ output: trace.toolCalls.at(-1)?.args })
  expect((await scoreTraces(traces, noPii(), { toSample })).flatMap(statuses)).toEqual(['failed'])
})

const turns = [said('user', question), said('assistant', answer)]
test.for([
  [
    { args: [question], kwargs: {} },
    JSON.stringify(answer),
    { args: [], kwargs: { id: 7 } },
    '"no"',
  ],
  [
    { inputs: { messages: turns.slice(0, 1) }, tags: [], metadata: {}, kwargs: {} },
    { outputs: { messages: turns }, kwargs: {} },
    { input_str: "{'id': 7}", inputs: { id: 7 }, kwargs: {} },
    { output: 'no', kwargs: {} },
  ],
])("Traceloop's envelopes are opened: %#", async ([input, output, args, result]) => {
  const entity = (kind, input, output) => ({
    'traceloop.span.kind': kind,
    'traceloop.entity.name': kind,
    'traceloop.entity.input': input,
    'traceloop.entity.output': output,
  })
  const [trace] = await around(
    entity('workflow', input, output),
    entity('tool', args, result),
    chat(question, answer),
  )
  expect([trace.input, trace.output]).toEqual([question, answer])
  expect(trace.spans.filter(({ kind }) => kind === 'tool')).toMatchObject([
    { args: { id: 7 }, result: 'no' },
  ])
})

test("a tool's result in the user's name is no question", async () => {
  const result = { role: 'user', parts: [{ type: 'tool_call_response', result: 'Shipped' }] }
  const prompt = { 'gen_ai.input.messages': JSON.stringify([...turns, result]) }
  const [trace] = await parseTraces(otlp(span(1, chat(undefined, answer, prompt))))
  expect([trace.input, trace.llmCalls[0].messages.at(-1).role]).toEqual([question, 'tool'])
})

test('a judge is not shown the keys in an input', async () => {
  const secret = '9f8e7d6c5b4a39281706f5e4d3c2b1a0'
  const input = [question, { apiKey: secret, headers: { cookie: `sid=${secret}` }, cookie: 'oat' }]
  const hidden = { apiKey: '__REDACTED__', headers: { cookie: '__REDACTED__' }, cookie: 'oat' }
  const traces = await around(chain(JSON.stringify(input), answer), chat(question, answer))
  expect((await seenBy(traces)).input).toEqual([question, hidden])
})

test("LangChain's retriever gives the context, though Langfuse has it as a plain span", () => {
  const output = [{ pageContent: 'It has shipped.', metadata: {} }]
  const spans = ['RunnableSequence', 'VectorStoreRetriever'].map((name) => ({
    id: name,
    name,
    type: 'SPAN',
    startTime: '2026-01-01T00:00:00Z',
    output,
  }))
  expect(traceFrom('t', spans, {}, {}).context).toEqual(['It has shipped.'])
})

test("a console exporter's output is named for what it is", async () => {
  const printed = `${JSON.stringify({ context: { trace_id: '0x61d2' } }, null, 4)}\n`.repeat(2)
  await expect(parseTraces(Buffer.from(printed))).rejects.toThrow('console exporter')
})
