import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { inspect } from 'node:util'
import { Ajv2020 } from 'ajv/dist/2020.js'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { quickCheckSource } from '../../scripts/quick-check.mjs'
import { cassetteSchema } from '../../src/cassette/format/schema.js'
import { readCassette } from '../../src/cassette/store/store.js'
import { FrozenEvalError, loadRun, step, tool } from '../../src/index.js'
import { cassette, chat } from '../support/chat.js'
import { model } from '../support/model.js'
import { serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'

const seeded = (numRuns) => ({ seed: 20_261, numRuns })
const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.constantFrom('a\nb\n', 'a\r\nb', '\ufeff{}', ''),
)
// The names that the format gives a meaning to must be ordinary keys in users' data.
const key = fc.oneof(
  fc.string(),
  fc.constantFrom('@lines', '@copy', '@file', '@number', '@@', '$type', '__proto__', 'json'),
)
const json = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.jsonValue({ maxDepth: 0 }),
    text,
    fc.array(tie('value')),
    fc.dictionary(key, tie('value')),
  ),
})).value
const jsonText = fc
  .tuple(json, fc.constantFrom(0, 2, '\t'))
  .map(([value, indent]) => JSON.stringify(value, null, indent))
const event = fc.oneof(
  json.map((value) => `data: ${JSON.stringify(value)}\n\n`),
  text.map((line) => `event: e\r\ndata:${line}\r\n\r\n`),
  fc.constantFrom(': ping\n\n', 'data: [DONE]\n\n', '\n', 'data: {"cut'),
)
const body = fc
  .oneof(
    fc.uint8Array(),
    text,
    jsonText,
    fc.array(event).map((events) => events.join('')),
    fc.array(jsonText).map((rows) => rows.join('\n')),
  )
  .map((value) => Buffer.from(value))
const contentType = fc.constantFrom(
  'application/json',
  'text/event-stream',
  'application/x-ndjson',
  'text/plain',
  'application/vnd.amazon.eventstream',
)

test('any request and response body, in any chunks, survives record and replay', async () => {
  let answer
  const server = await serve(async (_, res) => {
    res.writeHead(200, { 'content-type': answer.type })
    for (let at = 0; at < answer.bytes.length; at += answer.size) {
      await new Promise((done) => res.write(answer.bytes.subarray(at, at + answer.size), done))
    }
    return res.end()
  })
  const property = fc.asyncProperty(
    body,
    body,
    contentType,
    fc.integer({ min: 1, max: 300 }),
    async (sent, bytes, type, size) => {
      answer = { bytes, type, size }
      const call = async () =>
        Buffer.from(await (await fetch(server.url, { method: 'POST', body: sent })).arrayBuffer())
      expect(await cassette().both(call)).toEqual([bytes, bytes])
      expect(server.requests.splice(0).map((request) => request.bytes)).toEqual([sent])
    },
  )
  await fc.assert(property, seeded(150))
})

test('any tool value survives record and replay', async () => {
  const kinds = {
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withNullPrototype: true,
  }
  const value = fc.oneof(json, fc.anything({ ...kinds, key, maxDepth: 3, stringUnit: 'binary' }))
  const property = fc.asyncProperty(value, value, async (args, result) => {
    const tape = cassette()
    await tape.use(() => tool('t', async () => ({ result }))(args))
    const replayed = await tape.replay(() => tool('t', async () => expect.unreachable())(args))
    expect(replayed).toStrictEqual({ result })
  })
  await fc.assert(property, seeded(200))
})

test('a damaged cassette gives our own error, and only a sound one opens', async () => {
  const [server, tape] = [await model(), cassette()]
  const prompt = 'A long line of the system prompt.\n'.repeat(20)
  const app = step('s', async () => {
    await chat(server, prompt)
    await tool('t', async () => new Map([[1n, new Date(0)]]))(prompt)
    await chat(server, `${prompt}more`)
  })
  await tape.use(app)
  const whole = tape.text()
  const places = (value, path = []) =>
    typeof value === 'object' && value
      ? Object.entries(value).flatMap(([name, child]) => [
          [...path, name],
          ...places(child, [...path, name]),
        ])
      : []
  const spliced = fc
    .tuple(fc.nat(whole.length), fc.nat(30), fc.string({ maxLength: 3 }))
    .map(([at, length, put]) => whole.slice(0, at) + put + whole.slice(at + length))
  const replaced = fc
    .tuple(
      fc.constantFrom(...places(JSON.parse(whole))),
      fc.oneof(json, fc.integer({ min: -2, max: 9 }), fc.constant(undefined)),
    )
    .map(([path, value]) => {
      const file = JSON.parse(whole)
      path.slice(0, -1).reduce((parent, name) => parent[name], file)[path.at(-1)] = value
      return JSON.stringify(file)
    })
  const raw = () =>
    fetch(`${server.url}/v1/chat/completions`, {
      method: 'POST',
      body: server.requests[0].text,
    }).then((response) => response.text())
  const schema = readFileSync(`${import.meta.dirname}/../../schema/cassette-2.json`, 'utf8')
  const valid = new Ajv2020({ strict: false }).compile(JSON.parse(schema))
  const seen = { opened: 0, refused: 0 }
  const opens = () => {
    try {
      return Boolean(loadRun(tape.path))
    } catch {
      return false
    }
  }
  const property = fc.asyncProperty(fc.oneof(spliced, replaced), async (damaged) => {
    writeFileSync(tape.path, damaged)
    const outcome = opens() ? 'opened' : 'refused'
    seen[outcome]++
    if (outcome === 'opened') expect(valid(JSON.parse(damaged)), damaged).toBe(true)
    for (const read of [async () => loadRun(tape.path), () => tape.replay(raw)]) {
      await read().catch((error) => expect(error, error.stack).toBeInstanceOf(FrozenEvalError))
    }
  })
  await fc.assert(property, seeded(600))
  expect(Math.min(seen.opened, seen.refused)).toBeGreaterThan(100)
  expect(server.requests).toHaveLength(2)
})

test('the quick check passes nothing that the schema would refuse', async () => {
  const schemas = cassetteSchema()
  const compiled = tempPath('quick-check.mjs')
  writeFileSync(compiled, quickCheckSource(schemas))
  const { isSoundHead, isSoundSpan } = await import(compiled)
  const folder = `${import.meta.dirname}/../../fixtures/format-1/__cassettes__/suite.test.ts`
  const files = readdirSync(folder).filter((name) => name.endsWith('.json'))
  const spans = files.flatMap((name) =>
    readCassette(`${folder}/${name}`).spans.map(({ timing, ...span }) => span),
  )
  const heads = files.map((name) => JSON.parse(readFileSync(`${folder}/${name}`, 'utf8')))
  const places = (value) =>
    typeof value === 'object' && value
      ? Object.keys(value).flatMap((key) => [[value, key], ...places(value[key])])
      : []
  let passed = 0
  for (const root of [...spans, ...heads]) {
    const [quick, slow] = heads.includes(root)
      ? [isSoundHead, [schemas.head]]
      : [isSoundSpan, Object.values(schemas.spans)]
    if (!JSON.stringify(root).includes('"@')) expect(quick(root)).toBe(true)
    for (const [holder, key] of places(root)) {
      const original = holder[key]
      for (const wrong of [null, -1, 0.5, 7000, '', 'x y', true, [], [null], {}, { 'a b': 1 }]) {
        holder[key] = wrong
        if (quick(root) && ++passed && key !== 'format')
          expect(
            slow.some((schema) => schema.safeParse(root).success),
            `${key}: ${wrong}`,
          ).toBe(true)
      }
      holder[key] = original
    }
  }
  expect(passed).toBeGreaterThan(100)
})

test("an SDK's replayed response behaves as a real one", async () => {
  const server = await serve(() => ({ a: 'é' }))
  const get = () => fetch(server.url, { headers: { 'x-stainless-lang': 'js' } })
  const run = async () => {
    const [a, b, c] = [await get(), await get(), await get()]
    const copy = b.clone()
    const first = [
      [a instanceof Response, a.constructor === Response],
      a.url,
      a.ok,
      [a.status, a.statusText, a.redirected, a.headers.get('content-type')],
      [JSON.stringify(a), String(a), inspect(copy).includes('200'), inspect(b).includes('200')],
      new Response(null, a).status,
      a.bodyUsed,
      await a.json(),
      a.bodyUsed,
      await a.text().catch(({ name }) => name),
    ]
    return [
      ...first,
      await b.text(),
      await copy.text(),
      await new Response(c.body).text(),
      c.bodyUsed,
    ]
  }
  const [recorded, replayed] = await cassette().both(run)
  expect(replayed).toEqual(recorded)
})

test('json() of a replayed response gives what parsing its text would, and a copy each time', async () => {
  const text = '{"__proto__":{"a":1},"2":[-0,1.0,9007199254740993,1e999],"1":null,"@lines":["a"]}'
  const server = await serve((_, res) =>
    res.setHeader('content-type', 'application/json').end(text),
  )
  const get = async () =>
    (await fetch(server.url, { headers: { 'x-stainless-lang': 'js' } })).json()
  const tape = cassette({ allowRepeats: true })
  await tape.use(get)
  await tape.replay(async () => {
    ;(await get())[2].length = 0
    const again = await get()
    expect(Object.entries(again)).toEqual(Object.entries(JSON.parse(text)))
    expect(again.a).toBeUndefined()
  })
})
