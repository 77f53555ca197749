import https from 'node:https'
import OpenAI from 'openai'
import { OpenAIRealtimeWebSocket } from 'openai/realtime/websocket'
import { OpenAIRealtimeWS } from 'openai/realtime/ws'
import { ResponsesWS } from 'openai/resources/responses/ws'
import * as undici from 'undici'
import { expect, onTestFinished, test, vi } from 'vitest'
import { fe, loadRun, tool } from '../../src/index.js'
import { cassette } from '../support/chat.js'
import { apiKey } from '../support/model.js'
import { connect, newId, responses, selfSigned, serveSockets } from './socket-server.js'

const openai = (origin) => new OpenAI({ apiKey, baseURL: `${origin}/v1` })
const pem = selfSigned()
const llmSpans = ({ path }) => loadRun(path).spans.filter(({ kind }) => kind === 'llm')

/** Asks for a tool, and then speaks its output. It knows only the ids of its own connection. */
function realtime(socket) {
  const send = (type, more) =>
    socket.send(JSON.stringify({ type, event_id: newId('event'), ...more }))
  const call = {
    type: 'function_call',
    name: 'order',
    call_id: newId('call'),
    arguments: '{"id":7}',
  }
  let output
  send('session.created', { session: { id: newId('sess'), model: 'gpt-realtime' } })
  return (message) => {
    const { type, item, session } = JSON.parse(message)
    if (type === 'session.update') send('session.updated', { session })
    if (item?.call_id && item.call_id !== call.call_id)
      send('error', { error: { message: 'No such call' } })
    else output ??= item?.output
    if (type !== 'response.create') return
    const id = newId('resp')
    send('response.created', { response: { id } })
    if (output) send('response.output_audio.delta', { response_id: id, delta: 'AAECAwQF' })
    const spoken = {
      type: 'message',
      role: 'assistant',
      content: [{ type: 'output_audio', transcript: `It is ${output}.` }],
    }
    const usage = {
      input_tokens: 100,
      output_tokens: 50,
      input_token_details: { text_tokens: 100, audio_tokens: 0, cached_tokens: 0 },
      output_token_details: { audio_tokens: output ? 40 : 0 },
    }
    send('response.done', {
      response: { id, status: 'completed', output: [output ? spoken : call], usage },
    })
  }
}

const voiceAgent =
  (open, status, instructions = 'Be brief.') =>
  async () => {
    const rt = open()
    const respond = async (item) => {
      rt.send({ type: 'conversation.item.create', item })
      rt.send({ type: 'response.create' })
      return (await rt.emitted('response.done')).response.output[0]
    }
    await rt.emitted('session.created')
    rt.send({
      type: 'session.update',
      session: { instructions, tools: [{ type: 'function', name: 'order' }] },
    })
    const { call_id } = await respond({
      type: 'message',
      role: 'user',
      content: [{ type: 'input_text', text: 'Order 7?' }],
    })
    await tool('order', async () => 'found')()
    const { content } = await respond({ type: 'function_call_output', call_id, output: status })
    rt.close()
    return content[0].transcript
  }

async function realtimeServer() {
  const server = await serveSockets(realtime, {}, https.createServer({ key: pem, cert: pem }))
  const client = openai(`https://127.0.0.1:${server.port}`)
  const model = 'gpt-realtime'
  const dispatcher = new undici.Agent({ connect: { ca: pem } })
  const Standard = globalThis.WebSocket ?? undici.WebSocket
  vi.stubGlobal(
    'WebSocket',
    class extends Standard {
      constructor(url, protocols) {
        super(url, { protocols, dispatcher })
      }
    },
  )
  onTestFinished(() => void vi.unstubAllGlobals())
  return Object.assign(server, {
    ws: () => new OpenAIRealtimeWS({ model, options: { ca: pem } }, client),
    global: () => new OpenAIRealtimeWebSocket({ model }, client),
  })
}

test.for(['ws', 'global'])('Realtime over %s is one llm span for each response', async (kind) => {
  const server = await realtimeServer()
  const tape = cassette({ recordHosts: [] })
  expect(await tape.both(voiceAgent(server[kind], 'shipped'))).toEqual(
    Array(2).fill('It is shipped.'),
  )
  expect(server.requests).toHaveLength(1)
  expect(tape.text()).not.toContain(apiKey)
  const { spans } = loadRun(tape.path)
  expect(spans.map((span) => span.kind)).toEqual(['http', 'llm', 'tool', 'llm'])
  // Dollars per million tokens: 4 for text in, 16 for text out and 64 for sound out.
  expect(llmSpans(tape)).toMatchObject([
    {
      model: 'gpt-realtime',
      tools: [{ name: 'order' }],
      toolCalls: [{ name: 'order', args: { id: 7 } }],
      usage: { inputTokens: 100, outputTokens: 50 },
      costUsd: 0.0012,
    },
    {
      text: 'It is shipped.',
      costUsd: 0.00312,
      messages: [
        { role: 'system', content: 'Be brief.' },
        { role: 'user', content: 'Order 7?' },
        { role: 'assistant', toolCalls: [{ name: 'order' }] },
        { role: 'tool', content: 'shipped' },
      ],
    },
  ])
})

test('-u pays for nothing unchanged, and carries the ids over when a later frame changed', async () => {
  const server = await realtimeServer()
  const tape = cassette({ mode: 'update' })
  const paid = () =>
    server.messages.splice(0).filter((text) => text.includes('response.create')).length
  await tape.use(voiceAgent(server.ws, 'shipped'))
  const before = tape.text()
  await tape.use(voiceAgent(server.ws, 'shipped'))
  expect([paid(), tape.text()]).toEqual([2, before])
  for (const instructions of ['Be brief.', 'Be kind.']) {
    expect(await tape.both(voiceAgent(server.ws, 'lost', instructions))).toEqual(
      Array(2).fill('It is lost.'),
    )
    expect(paid()).toBe(2)
    expect(llmSpans(tape).map(({ text }) => text)).toEqual(['', 'It is lost.'])
  }
})

const ask =
  (server, inputs, until = 'response.completed') =>
  async () => {
    const socket = new ResponsesWS(openai(`http://127.0.0.1:${server.port}`))
    socket.on('error', () => {})
    for (const input of inputs) {
      socket.send({ type: 'response.create', model: 'gpt-4o-mini', input })
      await socket.emitted(until)
    }
  }

test('a Responses socket that is left open in mid-answer is kept whole, with its cost', async () => {
  const server = await serveSockets(responses)
  const tape = cassette({ recordHosts: [] })
  await tape.both(ask(server, ['a'], 'response.output_text.delta'))
  expect(server.requests).toHaveLength(1)
  expect(llmSpans(tape)).toMatchObject([
    { api: 'openai-responses', text: 'echo: a', messages: [{ content: 'a' }], costUsd: 0.000027 },
  ])
})

test('a replay shows the responses so far, and none that is still to come', async () => {
  const server = await serveSockets(responses)

  const run = async () => {
    const socket = await connect(`${server.url}/v1/responses`)
    const texts = []
    for (const input of ['a', 'b']) {
      await socket.ask({ type: 'response.create', model: 'gpt-4o-mini', input })
      await socket.next()
      texts.push(fe.run().spans.flatMap(({ text }) => text ?? []))
    }
    return texts
  }
  expect(await cassette().both(run)).toEqual(Array(2).fill([['echo: a'], ['echo: a', 'echo: b']]))
})

test('an error on the socket is not frozen into the cassette', async () => {
  const server = await serveSockets(responses)
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const run = ask(server, ['fail'], 'error')
  await expect(cassette().both(run)).rejects.toThrow('There is no cassette')
  expect(String(warn.mock.calls)).toMatch(/Slow down.*recordErrors/)
  await cassette({ recordErrors: true }).both(run)
  expect(server.requests).toHaveLength(2)
})

test("a model's socket that no reader knows does not count as free", async () => {
  const server = await serveSockets((socket) => () => socket.send('{}'))
  const tape = cassette({ recordHosts: [] })
  const run = async () => (await connect(`${server.url}/ws/Service.BidiGenerateContent`)).ask({})
  await tape.both(run)
  const before = tape.text()
  await tape.use(run, { mode: 'update' })
  expect(tape.text()).toBe(before)
  expect(llmSpans(tape).map(({ unread, costUsd }) => [unread, costUsd])).toEqual([
    [true, undefined],
  ])
})

test('maxSpend stops the next response, and keeps those that were paid for', async () => {
  const server = await serveSockets(responses)
  vi.stubEnv('FE_MAX_SPEND', '0.00002')
  onTestFinished(() => void vi.unstubAllEnvs())
  const tape = cassette()
  const run = async () => {
    const socket = await connect(`${server.url}/v1/responses`)
    for (const input of ['a', 'b']) {
      await socket.ask({ type: 'response.create', model: 'gpt-4o-mini', input })
      await socket.next()
    }
  }
  await expect(tape.use(run)).rejects.toThrow('has reached its FE_MAX_SPEND')
  expect([server.messages.length, llmSpans(tape).length]).toEqual([1, 1])
  vi.unstubAllEnvs()
  await tape.both(run)
  expect(llmSpans(tape).map(({ text }) => text)).toEqual(['echo: a', 'echo: b'])
})
