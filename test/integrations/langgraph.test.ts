import {
  Annotation,
  Command,
  END,
  interrupt,
  MemorySaver,
  MessagesAnnotation,
  START,
  StateGraph,
} from '@langchain/langgraph'
import { ChatOpenAI } from '@langchain/openai'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { fe } from '../../src/index.js'
import { harness, mockNode } from '../../src/integrations/langgraph/index.js'
import { cassette, pause } from '../support/chat.js'
import { model } from '../support/model.js'

const State = Annotation.Root({
  n: Annotation(),
  log: Annotation({ reducer: (a, b) => a.concat(b), default: () => [] }),
})
const plain = new StateGraph(State)
  .addNode(
    'route',
    ({ n }) => new Command({ update: { log: ['routed'] }, goto: n > 0 ? 'double' : END }),
    { ends: ['double', 'other', END] },
  )
  .addNode('double', async ({ n }) => pause(5).then(() => ({ n: 2 * n })))
  .addNode('ask', ({ n }) => ({ log: [n > 100 ? interrupt(`Allow ${n}?`) : 'small'] }))
  .addNode('other', () => ({ log: ['other'] }))
  .addEdge(START, 'route')
  .addEdge('double', 'ask')
  .compile({ checkpointer: new MemorySaver() })
const app = harness(plain, { outputKey: 'n' })

test('a session keeps its messages, nodes are steps, and the model replays', async () => {
  const server = await model((_, { json }) => `seen ${json.messages.length}`)
  const llm = new ChatOpenAI({
    apiKey: 'test',
    model: 'm',
    configuration: { baseURL: `${server.url}/v1` },
  })
  const graph = new StateGraph(MessagesAnnotation)
    .addNode('agent', async ({ messages }) => ({ messages: [await llm.invoke(messages)] }))
    .addEdge(START, 'agent')
    .compile()
  const run = async () => {
    const session = harness(graph).session()
    const replies = [(await session.chat('a')).response, (await session.chat('b')).response]
    return [
      replies,
      session.state.messages.length,
      fe.run().spans.map(({ kind, parent }) => [kind, parent]),
    ]
  }
  const wanted = [
    ['seen 1', 'seen 3'],
    4,
    [
      ['step', undefined],
      ['llm', 0],
      ['step', undefined],
      ['llm', 2],
    ],
  ]
  expect(await cassette().both(run)).toEqual([wanted, wanted])
  expect(server.requests).toHaveLength(2)
  expect((await harness(graph).mocked(mockNode('agent')).chat('a')).response).toBeUndefined()
})

test('plain state gives its response, nodes and timings', async () => {
  const result = await app.chat({ n: 2 })
  expect(result).toMatchObject({
    response: 4,
    state: { log: ['routed', 'small'] },
    nodes: ['route', 'double', 'ask'],
    interrupted: false,
  })
  expect(result.timings.map(({ node }) => node)).toEqual(result.nodes)
  await expect(app.chat('text')).rejects.toThrow('inputKey')
  expect(() => harness(new StateGraph(State))).toThrow('compiled graph')
})

test.for(['yes', false])('an interrupt is no error, and resumes with %j', async (answer) => {
  await cassette().use(async () => {
    const session = app.session()
    expect(await session.chat({ n: 60 })).toMatchObject({
      interrupted: true,
      interrupts: ['Allow 120?'],
    })
    expect(await session.resume(answer)).toMatchObject({
      interrupted: false,
      nodes: ['ask'],
      state: { log: ['routed', answer] },
    })
    await expect(session.resume(1)).rejects.toThrow('nothing to resume')
    expect(fe.run().spans.filter(({ error }) => error)).toEqual([])
  })
})

test('one node runs alone, and says where the graph would go', async () => {
  expect(await app.node('route').run({ n: 1 })).toEqual({
    updates: { log: ['routed'] },
    goto: 'double',
    interrupts: [],
    durationMs: expect.any(Number),
  })
  expect((await app.node('route').run({ n: 0 })).goto).toBe(END)
  expect(await app.node('double').run({ n: 4 })).toMatchObject({ updates: { n: 8 }, goto: 'ask' })
  expect(() => app.node('rout')).toThrow('Its nodes are: route, double, ask, other')
})

test('mocks replace a node and its edges, for their own caller alone', async () => {
  const [redirected, scoped, real] = await Promise.all([
    app.mocked(mockNode('double').updates({ n: 7 }).goto('other')).chat({ n: 1 }),
    app.mocked(
      mockNode('double').updates(({ n }) => ({ n: -n })),
      () => pause(2).then(() => app.chat({ n: 1 })),
    ),
    pause(1).then(() => app.chat({ n: 1 })),
  ])
  expect(redirected).toMatchObject({ response: 7, nodes: ['route', 'double', 'other'] })
  expect([scoped.response, real.response]).toEqual([-1, 2])
  await expect(
    app.mocked(mockNode('double').throws(new Error('down'))).chat({ n: 1 }),
  ).rejects.toThrow('down')
  expect((await plain.invoke({ n: 1 }, { configurable: { thread_id: 'test' } })).log).toEqual([
    'routed',
    'small',
  ])
  expect(() => app.mocked(mockNode('double').goto('nowhere'))).toThrow('no node "nowhere"')
})

test('a turn that writes no answer has no response, and a mistyped field is an error', async () => {
  const session = app.session()
  expect((await session.chat({ n: 2 })).response).toBe(4)
  expect((await session.chat({ n: 0 })).response).toBeUndefined()
  expect((await app.node('ask').run({ n: 200 })).interrupts).toEqual(['Allow 200?'])
  await expect(app.node('ask').run({ m: 1 })).rejects.toThrow('no field "m"')
  await expect(app.mocked(mockNode('double').updates({ m: 1 })).chat({ n: 1 })).rejects.toThrow(
    'no field "m"',
  )
})

const Turn = Annotation.Root({ q: Annotation(), out: Annotation() })
const around = (node) => new StateGraph(Turn).addNode('n', node).addEdge(START, 'n').compile()
const talkTo = (graph) => harness(graph, { inputKey: 'q', outputKey: 'out' }).session()

test("a subgraph's old answer is not this turn's, and the same answer given again is", async () => {
  const session = talkTo(around(around(around(({ q }) => (q === 'quiet' ? {} : { out: 'same' })))))
  const responses = []
  for (const q of ['a', 'quiet', 'b']) responses.push((await session.chat(q)).response)
  expect(responses).toEqual(['same', undefined, 'same'])
})

test('what a subgraph wrote before an interrupt is the answer once it resumes', async () => {
  const sub = new StateGraph(Turn)
    .addNode('draft', () => ({ out: 'draft' }))
    .addNode('check', () => ({ q: interrupt('Send?') }))
    .addEdge(START, 'draft')
    .addEdge('draft', 'check')
    .compile()
  const session = talkTo(around(sub))
  expect(await session.chat('a')).toMatchObject({ response: undefined, interrupts: ['Send?'] })
  expect(await session.resume('yes')).toMatchObject({ response: 'draft', nodes: ['n'] })
})

test("one node runs with the schema's defaults, and goes on to a join", async () => {
  const graph = new StateGraph(z.object({ q: z.string(), n: z.number().default(5) }))
    .addNode('a', ({ n }) => ({ n: n + 1 }))
    .addNode('b', () => ({}))
    .addNode('c', () => ({}))
    .addEdge(START, 'a')
    .addEdge(START, 'b')
    .addEdge(['a', 'b'], 'c')
    .compile()
  const joined = harness(graph)
  expect(await joined.node('a').run({ q: 'x' })).toMatchObject({ updates: { n: 6 }, goto: 'c' })
  expect((await joined.mocked(mockNode('a').goto(END)).node('a').run({ q: 'x' })).goto).toBe(END)
})

test("a subgraph's handoff to its parent is an answer", async () => {
  const sub = around(() => new Command({ graph: Command.PARENT, update: { out: 'over' } }))
  expect((await talkTo(around(sub)).chat('a')).response).toBe('over')
})

test("one node takes any of the state, whatever the graph's input is", async () => {
  const input = z.object({ q: z.string() })
  const graph = new StateGraph({ state: input.extend({ docs: z.string() }), input })
    .addNode('a', ({ docs }) => ({ q: docs }))
    .addEdge(START, 'a')
    .compile()
  expect((await harness(graph).node('a').run({ docs: 'd' })).updates).toEqual({ q: 'd' })
})
