import { randomUUID } from 'node:crypto'
import { expect, test } from 'vitest'
import { loadRun, tool } from '../../src/index.js'
import { currentSession } from '../../src/replay/session/active.js'
import { cassette, chat } from '../support/chat.js'
import { apiKey, model } from '../support/model.js'

const stored = ({ path }) => loadRun(path).llmCalls.map(({ messages }) => messages[0].content)

test('a call that was made inside a tool does not answer the same call outside it', async () => {
  const [server, tape] = [await model(), cassette()]
  await tape.both(tool('ask', () => chat(server, 'a')))
  await expect(tape.replay(() => chat(server, 'a'))).rejects.toMatchObject({ code: 'miss' })
})

test('an update that records and then fails keeps the calls that it did not reach', async () => {
  const [server, tape] = [await model(), cassette()]
  await tape.use(() => chat(server, 'old'))
  const failing = async () => {
    await chat(server, 'new')
    throw new Error('assertion')
  }
  await expect(tape.use(failing, { mode: 'update' })).rejects.toThrow('assertion')
  expect(stored(tape)).toEqual(['new', 'old'])
})

test('an update of which only a part ran keeps what went unused', async () => {
  const [server, tape] = [await model(), cassette()]
  await tape.use(() => chat(server, 'old'))
  const part = () => {
    currentSession().outcome.notePartial()
    return chat(server, 'new')
  }
  await tape.use(part, { mode: 'update' })
  expect(stored(tape)).toEqual(['new', 'old'])
})

test('two ids that change places in their first call are a miss', async () => {
  const [server, tape] = [await model(), cassette()]
  const app = (swap) => () => {
    const [a, b] = [randomUUID(), randomUUID()]
    return chat(server, swap ? `${b} to ${a}` : `${a} to ${b}`)
  }
  await tape.both(app(false))
  await expect(tape.replay(app(true))).rejects.toMatchObject({ code: 'miss' })
})

test.for([
  ['one id where there were two', false],
  ['two ids where there was one', true],
])('%s is a miss', async ([, sameAtFirst]) => {
  const [server, tape] = [await model(), cassette()]
  const app = (same) => async () => {
    const id = randomUUID()
    await chat(server, `open ${id}`)
    await chat(server, `close ${same ? id : randomUUID()}`)
  }
  await tape.both(app(sameAtFirst))
  await expect(tape.replay(app(!sameAtFirst))).rejects.toMatchObject({ code: 'miss' })
})

test("a key split across a streaming tool's values is removed", async () => {
  const tape = cassette()
  const pieces = [apiKey.slice(0, 12), apiKey.slice(12, 28), apiKey.slice(28)]
  const read = tool('read', async function* () {
    yield* ['key: ', ...pieces, ' end']
  })
  const app = async () => {
    let text = ''
    for await (const piece of read()) text += piece
    return text
  }
  expect(await tape.both(app)).toEqual([`key: ${apiKey} end`, 'key: __REDACTED__ end'])
  for (const piece of pieces) expect(tape.text()).not.toContain(piece)
})
