import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Receiver, Sender } from 'ws'
import { mediaBytes, messageOf, storedFrames } from '../../src/cassette/socket/frames.js'
import { RealtimeSocket } from '../../src/providers/sockets/realtime.js'
import { ResponsesSocket } from '../../src/providers/sockets/responses.js'
import { WireError, WireReader, wireFrame } from '../../src/replay/transports/websocket/wire.js'

const check = (numRuns, ...args) => fc.assert(fc.property(...args), { seed: 13, numRuns })
const bytes = fc.uint8Array({ maxLength: 200 }).map((array) => Buffer.from(array))
const edges = fc.constantFrom(125, 126, 65_535, 65_536).map((size) => 'x'.repeat(size))
const data = fc.oneof(
  { arbitrary: fc.oneof(fc.string({ unit: 'grapheme' }), bytes), weight: 9 },
  edges,
)
const cuts = fc.array(fc.nat(300), { maxLength: 8 })
const same = (a, b) => expect(JSON.stringify(a.map(spelled))).toBe(JSON.stringify(b.map(spelled)))
const spelled = (message) => (Buffer.isBuffer(message) ? [message.toString('hex')] : message)

function cut(whole, sizes) {
  const ends = sizes.map((_, i) => sizes.slice(0, i + 1).reduce((a, b) => a + b))
  return [0, ...ends].map((start, i) => whole.subarray(start, ends[i]))
}

function read(pieces, messages = []) {
  const reader = new WireReader()
  for (const piece of pieces) for (const { message } of reader.read(piece)) messages.push(message)
  return messages.filter((message) => message !== undefined)
}

test('what ws writes is read, however it is fragmented, masked and cut', () => {
  check(200, fc.array(fc.tuple(data, cuts, fc.boolean()), { maxLength: 5 }), cuts, (all, sizes) => {
    const frames = all.flatMap(([message, parts, mask]) =>
      cut(Buffer.from(message), parts).flatMap((part, i) => [
        ...Sender.frame(part, {
          fin: i === parts.length,
          opcode: i > 0 ? 0 : typeof message === 'string' ? 1 : 2,
          mask,
        }),
        ...Sender.frame(Buffer.from('ping'), { fin: true, opcode: 9, mask }),
      ]),
    )
    same(
      read(cut(Buffer.concat(frames), sizes)),
      all.map(([message]) => message),
    )
  })
})

test('ws reads what is written', () => {
  const close = fc.record({ code: fc.integer({ min: 3000, max: 4999 }), reason: fc.string() })
  check(200, fc.array(data, { maxLength: 5 }), close, fc.boolean(), (messages, last, isServer) => {
    const heard = []
    const receiver = new Receiver({ isServer })
    receiver.on('message', (got, binary) => heard.push(binary ? got : String(got)))
    receiver.on('conclude', (code, reason) => heard.push({ code, reason: String(reason) }))
    receiver.write(
      Buffer.concat([...messages, last].map((message) => wireFrame({ message }, isServer))),
    )
    same(heard, [...messages, last])
  })
})

test('damaged bytes give the same messages however they are cut, and no error but our own', () => {
  const damage = fc.array(fc.tuple(fc.nat(40), fc.nat(255)), { minLength: 1, maxLength: 4 })
  let refused = 0
  const outcome = (pieces) => {
    const messages = []
    try {
      return read(pieces, messages)
    } catch (error) {
      expect(error).toBeInstanceOf(WireError)
      refused++
      return [...messages.filter((message) => message !== undefined), error.message]
    }
  }
  check(1000, fc.array(fc.oneof(fc.string(), bytes)), damage, cuts, (messages, flips, sizes) => {
    const whole = Buffer.concat(messages.map((message) => wireFrame({ message }, false)))
    for (const [at, byte] of flips) whole[at] = byte
    same(outcome(cut(whole, sizes)), outcome([whole]))
  })
  expect(refused).toBeGreaterThan(100)
})

test("a server's messages come back from their stored form byte for byte", () => {
  const sound = fc
    .uint8Array({ maxLength: 60 })
    .map((array) => Buffer.from(array).toString('base64'))
  const event = fc.record({
    type: fc.constantFrom('response.audio.delta', 'other'),
    delta: fc.oneof(sound, fc.string()),
    more: fc.dictionary(
      fc.constantFrom('audio', 'a/b', '~', '0', '__proto__'),
      fc.oneof(sound, fc.jsonValue()),
    ),
  })
  const text = fc.oneof(
    fc.json(),
    fc.tuple(event, fc.nat(2)).map(([one, indent]) => JSON.stringify(one, null, indent)),
  )
  check(
    300,
    fc.array(
      fc.oneof(
        data,
        text,
        text.map((one) => Buffer.from(one)),
      ),
      { maxLength: 6 },
    ),
    (messages) => {
      const stored = JSON.parse(
        JSON.stringify(storedFrames(messages.map((message) => ({ from: 'server', message })))),
      )
      let media = Buffer.from(stored.media ?? '', 'base64')
      const again = stored.frames.map((frame) => {
        const message = messageOf(frame, media)
        media = media.subarray(mediaBytes(frame))
        return message
      })
      same(again, messages)
    },
  )
})

test('the readers take any events in any order', () => {
  const types =
    'error session.update session.created conversation.item.create input_audio_buffer.committed conversation.item.input_audio_transcription.completed response.create response.created response.done response.completed response.output_text.delta response.output_item.added'
  const names =
    'session item response response_id id output content usage error delta input tools status status_details transcript'
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.jsonValue({ maxDepth: 0 }),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom(...names.split(' ')), tie('value'), { maxKeys: 4 }),
    ),
  }))
  const event = fc.tuple(
    fc.constantFrom(...types.split(' ')),
    fc.dictionary(fc.constantFrom(...names.split(' ')), value),
  )
  check(200, fc.array(event), (events) => {
    for (const reader of [new RealtimeSocket('m'), new ResponsesSocket()]) {
      for (const [type, rest] of events)
        reader[/(?:create|update)$/.test(type) ? 'sent' : 'received']({ ...rest, type })
      for (const turn of reader.turns) {
        expect(turn.reply().toolCalls).toBeInstanceOf(Array)
        expect(turn.prompt().messages.every(({ content }) => typeof content === 'string')).toBe(
          true,
        )
      }
    }
  })
})
