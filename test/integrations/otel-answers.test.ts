// Which part of a trace the metrics read.
import { expect, test } from 'vitest'
import { contains, containsNone, defineMetric, noPii, toolCalled } from '../../src/index.js'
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
  const check = {
    ...contains('-'),
    measure: ({ text, output }) => !!Object.assign(seen, { text, output }),
  }
  const judge = {
    ...check,
    paid: true,
    measure: ({ input, history, output }) =>
      !!Object.assign(seen, { input, history, judged: output }),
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

const rude = 'Go away.'
test.for([
  ["a grader's word", { answer: rude, grounded: 'yes' }, [rude, 'yes'], rude],
  [
    "a router's word",
    { route: 'billing', generation: `${rude} [1]` },
    ['billing', rude],
    `${rude} [1]`,
  ],
  ['a rewritten query', { query: 'order 7', output: rude }, ['order 7', rude], rude],
  ['a draft', { answer: 'Hm', final_output: rude }, ['Hm', rude], rude],
  ["an API's body", { response: 'shipped', output: rude }, [rude], rude],
  [
    'data for an answer',
    { answer: { text: rude } },
    [JSON.stringify({ text: rude })],
    { text: rude },
  ],
  ['a message for an answer', { answer: { role: 'assistant', content: rude } }, [rude], rude],
  ['no answer', { answer: null }, ['Hm'], ''],
  ['an empty answer', { answer: '' }, [''], ''],
  ['one field of any name', { draft: rude }, [rude], rude],
  ['several of any name', { draft: rude, ok: 'yes' }, [rude, 'yes'], { draft: rude, ok: 'yes' }],
])('what a judge reads of a state with %s', async ([, written, replies, judged]) => {
  const calls = replies.map((reply) => chat(question, reply))
  const traces = await around(chain({ question }, { question, ...written }), ...calls)
  expect((await seenBy(traces)).judged).toEqual(judged)
})

test('a leak check reads all that the chain wrote, and a metric of your own the whole state', async () => {
  const mine = 'I am ann@example.com'
  const own = defineMetric({ name: 'own', measure: ({ text }) => !!JSON.parse(text).question })()
  const metrics = [noPii(), containsNone(['@']), own]
  const scored = async (more) => {
    const state = { question: mine, answer, ...more }
    const traces = await around(chain({ question: mine }, state), chat(mine, answer))
    return (await scoreTraces(traces, metrics)).flatMap(statuses)
  }
  expect(await scored({})).toEqual(['passed', 'passed', 'passed'])
  expect(await scored({ debug: { to: 'bob@example.com' } })).toEqual(['failed', 'passed', 'passed'])
})

test('a leak beside a quoted passage is seen, and one in the passage is not', async () => {
  const passage = 'Our address is help@example.com.'
  const retriever = {
    'openinference.span.kind': 'RETRIEVER',
    'retrieval.documents.0.document.content': passage,
  }
  const scored = async (comment) => {
    const state = {
      question,
      retrieval: { docs: [passage] },
      answer,
      citations: [{ passage, comment }],
    }
    const traces = await around(chain({ question }, state), retriever, chat(question, answer))
    return (await scoreTraces(traces, noPii())).flatMap(statuses)
  }
  expect([await scored('Ours.'), await scored('Or bob@example.com')]).toEqual([
    ['passed'],
    ['failed'],
  ])
})

test("an object of the app's own is scored whole", async () => {
  const own = { answer, sources: ['faq.md'] }
  const traces = await around(chain({ question }, own), chat(question, answer))
  expect(await seenBy(traces)).toMatchObject({ text: JSON.stringify(own), judged: own })
  const found = { order: 'A7', status: 'lost' }
  const lookUp = await around(chain({ order: 'A7' }, found), chat(question, JSON.stringify(found)))
  expect((await seenBy(lookUp)).judged).toEqual(found)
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

test("a table's headers and a recipe are shown as they are", async () => {
  const input = [{ headers: ['Author', 'Publisher', 'Key', 'Description'] }, '{ "cookie": "oat" }']
  const traces = await around(chain(question, answer))
  expect((await seenBy(traces, { toSample: () => ({ input }) })).input).toEqual(input)
})

test('nor those in the history or in data that is returned, nor cookies in any form', async () => {
  const [key, sid] = [`sk-proj-${'Ab3dE6gH9jK2mN5pQ8sT1vW4yZ7'.repeat(3)}`, 'n4Xk29qLmZ']
  const sample = {
    input: [
      { cookies: { sid } },
      { cookies: [`sid=${sid}`] },
      { Cookie: [`sid=${sid}`] },
      { cookies: [{ name: 'sid', value: sid }] },
      { rawHeaders: ['Host', 'shop.test', 'Cookie', `sid=${sid}`, 'X-Session-Key', sid] },
      [['cookie', `sid=${sid}`]],
      [{ name: 'Cookie', value: `sid=${sid}` }],
      { 'x-api-key': [sid], 'x-csrf-token': sid, cookieHeader: `sid=${sid}` },
      { event: JSON.stringify({ headers: { cookie: `sid=${sid}` } }) },
      { sent: `GET / HTTP/1.1\r\nCookie: sid=${sid}\r\n\r\n` },
    ],
    expected: key,
    toolCalls: [{ name: 'log_in', args: { key } }],
    history: [{ role: 'user', content: `My key is ${key}` }],
    output: { key, answer, cookies: { best: 'oat', count: 2 } },
  }
  const seen = await seenBy(await around(chain(question, answer)), { toSample: () => sample })
  const sent = JSON.stringify([seen.input, seen.history, seen.judged])
  expect([sent.includes(key), sent.includes(sid)]).toEqual([false, false])
  expect(seen.judged).toEqual({ ...sample.output, key: '__REDACTED__' })
  const measure = ({ expected, toolCalls }) => !JSON.stringify([expected, toolCalls]).includes(key)
  const judge = defineMetric({ name: 'judge', paid: true, measure })()
  const traces = await around(chain(question, answer))
  expect((await scoreTraces(traces, judge, { toSample: () => sample })).flatMap(statuses)).toEqual([
    'passed',
  ])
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

const found = 'Every order has shipped by now.'
test.for([
  ["the app's own search", { answer, sources: [found] }, answer],
  ['an answer of any name', { question, context: found, summary: answer }, answer],
  ['no answer', { question, documents: [found], grade: answer }, answer],
  ['citations', { text: `${answer} [1]`, citations: [{ text: found }] }, `${answer} [1]`],
  ['a message', { message: said('assistant', answer), sources: [found] }, answer],
  ['an envelope', { ok: true, data: { answer, docs: [found] } }, { ok: true, data: { answer } }],
  ['a status', { result: 'ok', note: answer, sources: [found] }, { result: 'ok', note: answer }],
  ['but in a search', { results: [found], count: 1 }, { results: [found], count: 1 }],
  ["a query's result", { question, result: found, response: answer }, answer],
])('what was looked up is not scored as the answer: %s', async ([, state, judged]) => {
  const traces = await around(chain(question, state), chat(question, answer))
  expect((await seenBy(traces)).judged).toEqual(judged)
})

test("what the app's own search found may still leak, and what a model wrote is no document", async () => {
  const state = { answer, sources: ['Bob is at bob@example.com today.'] }
  const traces = await around(chain(question, state), chat(question, answer))
  expect((await scoreTraces(traces, noPii())).flatMap(statuses)).toEqual(['failed'])
  const written = { answer, context: `It was "lost" on the way.` }
  const own = await around(chain(question, written), chat(question, JSON.stringify(written)))
  expect((await seenBy(own)).judged).toEqual(written)
})

test.for([
  ['a field after a plan', { answer }, ['Plan', answer], [said('assistant', 'Plan')]],
  ['a message after a draft', { answer: 'Hm' }, ['Hm', answer], [said('assistant', answer)]],
  ['a final field', { final_answer: answer }, [answer, 'Fine'], [said('assistant', 'Fine')]],
  ["an earlier turn's field", { final_answer: 'Old' }, [answer], [said('assistant', answer)]],
  ["a guard's message", { answer: 'Rude' }, ['Rude'], [said('assistant', answer)]],
  ['a critique', {}, [answer, 'Weak'], [said('assistant', answer), said('user', 'Weak')]],
])('the answer of a graph with messages and %s', async ([, fields, replies, added]) => {
  const messages = [said('user', question)]
  const [trace] = await around(
    chain({ messages }, { messages: [...messages, ...added], ...fields }),
    ...replies.map((reply) => chat(question, reply)),
  )
  expect(trace.output).toBe(answer)
})

test('a stream that is returned has the reply for its output, and an empty object stays empty', async () => {
  const outputOf = async (to) => {
    const call = span(2, chat(question, answer), { parent: 1, to: 5 })
    return (await parseTraces(otlp(span(1, chain(question, {}), { to }), call)))[0].output
  }
  expect([await outputOf(3), await outputOf(9)]).toEqual([answer, {}])
})
