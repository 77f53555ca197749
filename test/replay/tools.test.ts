import { expect, test, vi } from 'vitest'
import {
  evaluate,
  fe,
  loadRun,
  recordLlmCall,
  recordRun,
  recordStep,
  recordToolCall,
  step,
  tool,
  toolCalled,
} from '../../src/index.js'
import { cassette, chat, pause } from '../support/chat.js'
import { model } from '../support/model.js'

test('five parallel calls that finish in reverse each get their own answer, in that order', async () => {
  const server = await model((text) => pause((5 - text) * 60).then(() => `answer ${text}`))
  const all = async () => {
    const order = []
    const answers = await Promise.all(
      [1, 2, 3, 4, 5].map((n) => chat(server, `${n}`).finally(() => order.push(n))),
    )
    return { answers, order }
  }
  const [recorded, replayed] = await cassette().both(all)
  expect(recorded.answers).toEqual([1, 2, 3, 4, 5].map((n) => `answer ${n}`))
  expect(replayed).toEqual(recorded)
})

test('a slow and a fast tool reach the next prompt in the order they finished', async () => {
  const server = await model()
  const tools = [tool('slow', () => pause(80).then(() => 'slow')), tool('fast', async () => 'fast')]
  const agent = async () => {
    const results = []
    await Promise.all(tools.map(async (run) => results.push(await run())))
    return chat(server, results.join())
  }
  expect(await cassette().both(agent)).toEqual(['echo: fast,slow', 'echo: fast,slow'])
})

test("a model's tool call counts once, wrapped or not", async () => {
  const server = await model(() => ({
    toolCalls: [
      { name: 'find', args: { q: 1 } },
      { name: 'bare', args: {} },
    ],
  }))
  const find = vi.fn(async () => 'found')
  const agent = async () => {
    await chat(server, 'a')
    await tool('find', find)({ q: 1 })
    return (await evaluate([toolCalled('find', { times: 1 }), toolCalled('bare')], '')).passed
  }
  expect(await cassette().both(agent)).toEqual([true, true])
  expect(find).toHaveBeenCalledOnce()
})

test('a tool gives back dates, maps, bigints, undefined and errors', async () => {
  class NotFound extends Error {
    status = 404
  }
  const value = {
    at: new Date(0),
    map: new Map([[1n, new Set([undefined])]]),
    bytes: Buffer.from([1]),
  }
  const calls = async () => [
    tool('sync', () => value)(),
    await tool('nothing', async () => {})(),
    await tool('throws', () => Promise.reject(new NotFound('gone')), {
      errors: [NotFound],
    })().catch((error) => error),
  ]
  const [, replayed] = await cassette().both(calls)
  expect(replayed.slice(0, 2)).toStrictEqual([value, undefined])
  expect(replayed[2]).toBeInstanceOf(NotFound)
  expect(replayed[2]).toMatchObject({ message: 'gone', status: 404 })
})

test("recording refuses a value it cannot give back, and names the value's path", async () => {
  const rows = tool('rows', () => ({ rows: [{ save() {} }] }))
  await expect(cassette().use(() => void rows())).rejects.toThrow(
    'result.rows[0].save is a function',
  )
})

test('other arguments are a miss, even if the app swallows it', async () => {
  const [find, tape] = [tool('find', async ({ q }) => q), cassette()]
  await tape.use(() => find({ q: 'tea' }))
  await expect(tape.replay(() => find({ q: 'coffee' }).catch(() => {}))).rejects.toThrow(
    /the tool find[\s\S]*- tea\n +\+ coffee/,
  )
})

test('a live tool runs on replay too, and a streaming tool replays', async () => {
  const [server, ran] = [await model(), []]
  const lines = tool('lines', async function* () {
    ran.push('lines')
    yield await chat(server, 'inner')
    yield new Date(5)
  })
  const app = async () => {
    tool('save', () => ran.push('save'), { live: true })()
    tool('log', () => ran.push('log'))()
    const seen = []
    for await (const line of lines()) seen.push(line)
    return [seen, fe.run().usage.inputTokens]
  }
  const outcome = [['echo: inner', new Date(5)], 100]
  expect(await cassette({ liveTools: ['log'] }).both(app)).toEqual([outcome, outcome])
  expect(ran).toEqual(['save', 'log', 'lines', 'save', 'log'])
})

test('steps always run and group their spans, and manual spans count in the totals', async () => {
  const [server, tape, inner] = [
    await model(),
    cassette({ prices: { local: { input: 1e6, output: 0 } } }),
    vi.fn(),
  ]
  const app = step('outer', async () => {
    recordRun({ input: 'q', output: 'a', metadata: { variant: 'b' } })
    await chat(server, 'a')
    step('inner', () => {
      inner()
      recordStep({ model: 'local', usage: { inputTokens: 2, outputTokens: 1 } })
      recordLlmCall({ model: 'local', text: 'hi', usage: { inputTokens: 3, outputTokens: 1 } })
      recordToolCall({ name: 'lookup', args: { id: 7 }, result: 'ok' })
    })()
  })
  const runs = await tape.both(() => app().then(fe.run))
  expect(inner).toHaveBeenCalledTimes(2)
  for (const run of [...runs, loadRun(tape.path)]) {
    expect(run.spans.map(({ kind, parent }) => `${kind}:${parent}`)).toEqual([
      'step:undefined',
      'llm:0',
      'step:0',
      'llm:2',
      'tool:2',
    ])
    expect(run).toMatchObject({
      input: 'q',
      output: 'a',
      metadata: { variant: 'b' },
      usage: { inputTokens: 105 },
    })
    expect(run.toolCalls).toEqual([{ name: 'lookup', args: { id: 7 } }])
    expect(run.costUsd).toBeCloseTo(5, 3)
  }
})

test('outside a cassette, tool and step only call the function', () => {
  const account = {
    rate: 2,
    convert: tool('convert', function (n) {
      return n * this.rate
    }),
  }
  expect([account.convert(4), step('double', (n) => n * 2)(3)]).toEqual([8, 6])
})

class Query {
  #sql = 'select 1'
  read() {
    return this.#sql
  }
}

test.for([
  ['an instance of Query', new Query()],
  ['an instance of Blob', { file: new Blob(['a']) }],
  ['a function', (n) => n > 1],
])('%s in the arguments is refused, since any other would match it', async ([what, value]) => {
  const run = vi.fn(async () => 1)
  await expect(cassette().use(() => tool('q', run)(value).catch(() => {}))).rejects.toThrow(
    `is ${what}, whose content cannot be seen`,
  )
  expect(run).not.toHaveBeenCalled()
  expect(await cassette().both(() => tool('q', run, { args: () => 'id' })(value))).toEqual([1, 1])
})

test('a tool that threw in a failed run is tried again by the next', async () => {
  const tape = cassette()
  const query = tool('q', vi.fn().mockRejectedValueOnce(new Error('down')).mockResolvedValue('up'))
  await expect(tape.use(() => query())).rejects.toThrow('down')
  expect(await tape.both(() => query())).toEqual(['up', 'up'])
})

test("an HTTP client's error keeps its response's status and data", async () => {
  const response = { status: 404, data: { code: 'gone' }, request: { write() {} } }
  const get = tool('get', () => Promise.reject(Object.assign(new Error('404'), { response })))
  const [, replayed] = await cassette().both(() => get().catch((error) => error.response))
  expect(replayed).toEqual({ status: 404, data: { code: 'gone' } })
})

test("a framework's context is left out, unless the function can read it", async () => {
  const argsWith = (fn) =>
    cassette().use(() => {
      tool('t', fn)({ city: 'Oslo' }, { id: 7 })
      return fe.run().toolCalls[0].args
    })
  for (const fn of [({ city, days = 1 }) => city + days, (input) => input, () => 1])
    expect(await argsWith(fn)).toEqual({ city: 'Oslo' })
  for (const fn of [(_, more) => more, (_, more = {}) => more, (...all) => all, vi.fn()])
    expect(await argsWith(fn)).toEqual([{ city: 'Oslo' }, { id: 7 }])
})

test("a client that answers to any name is not taken for a framework's context", async () => {
  const anything = () =>
    new Proxy({}, { get: (_, key) => (typeof key === 'string' ? anything() : undefined) })
  const find = tool('find', async (id, _client) => id, { args: (id) => id })
  expect(await cassette().both(() => find(7, anything()))).toEqual([7, 7])
})
