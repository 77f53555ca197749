import { once } from 'node:events'
import http from 'node:http'
import { gzipSync } from 'node:zlib'
import { createOpenAI } from '@ai-sdk/openai'
import Anthropic from '@anthropic-ai/sdk'
import { BedrockRuntimeClient, ConverseStreamCommand } from '@aws-sdk/client-bedrock-runtime'
import { GoogleGenAI } from '@google/genai'
import { ChatOpenAI } from '@langchain/openai'
import { NodeHttpHandler } from '@smithy/node-http-handler'
import { generateText } from 'ai'
import axios from 'axios'
import * as undici from 'undici'
import { describe, expect, test } from 'vitest'
import { fe } from '../../src/index.js'
import { encodeFrames } from '../../src/providers/event-stream.js'
import { cassette, client, params } from '../support/chat.js'
import { apiKey } from '../support/model.js'
import { completion, serve } from '../support/server.js'

const frame = ([type, json]) => ({
  headers: { ':event-type': type, ':content-type': 'application/json', ':message-type': 'event' },
  payload: Buffer.from(JSON.stringify(json)),
})

function provider({ url }, res) {
  if (url.includes('/messages'))
    return {
      type: 'message',
      model: 'm',
      content: [{ type: 'text', text: 'héllo' }],
      stop_reason: 'end_turn',
      usage: {},
    }
  if (url.includes(':generate'))
    return { candidates: [{ content: { parts: [{ text: 'héllo' }] } }] }
  if (url.includes('/converse')) {
    const events = {
      contentBlockDelta: { contentBlockIndex: 0, delta: { text: 'héllo' } },
      messageStop: { stopReason: 'end_turn' },
    }
    return res
      .writeHead(200, { 'content-type': 'application/vnd.amazon.eventstream' })
      .end(encodeFrames(Object.entries(events).map(frame)))
  }
  return res
    .writeHead(200, { 'content-type': 'application/json', 'content-encoding': 'gzip' })
    .end(gzipSync(JSON.stringify(completion('héllo'))))
}

const textOf = (body) => body.choices[0].message.content
const route = (server) => `${server.url}/v1/chat/completions`
const post = (text) => ({
  method: 'POST',
  headers: { 'content-type': 'application/json', authorization: `Bearer ${apiKey}` },
  body: JSON.stringify(params(text)),
})

const clients = {
  openai: (s, text) => client(s).chat.completions.create(params(text)).then(textOf),
  anthropic: async (s, text) =>
    (
      await new Anthropic({ apiKey, baseURL: s.url }).messages.create(
        params(text, { max_tokens: 9 }),
      )
    ).content[0].text,
  gemini: async (s, contents) =>
    (
      await new GoogleGenAI({ apiKey, httpOptions: { baseUrl: s.url } }).models.generateContent({
        model: 'g',
        contents,
      })
    ).text,
  'AI SDK': async (s, prompt) =>
    (
      await generateText({
        model: createOpenAI({ apiKey, baseURL: `${s.url}/v1` }).chat('m'),
        prompt,
      })
    ).text,
  LangChain: async (s, text) =>
    (
      await new ChatOpenAI({
        apiKey,
        model: 'm',
        configuration: { baseURL: `${s.url}/v1` },
      }).invoke(text)
    ).text,
  axios: async (s, text) =>
    textOf((await axios.post(route(s), params(text), { proxy: false })).data),
  async 'node:http'(s, text) {
    const [res] = await once(http.request(route(s), post(text)).end(post(text).body), 'response')
    return textOf(JSON.parse(Buffer.concat(await res.toArray())))
  },
  'undici.fetch': async (s, text) =>
    textOf(await (await undici.fetch(route(s), post(text))).json()),
  'undici.request': async (s, text) =>
    textOf(await (await undici.request(route(s), post(text))).body.json()),
  'openai on its own undici agent': (s, text) =>
    client(s, { fetch: undici.fetch, fetchOptions: { dispatcher: new undici.Agent() } })
      .chat.completions.create(params(text))
      .then(textOf),
  async 'Bedrock over HTTP/1.1'(s, text) {
    const credentials = { accessKeyId: 'test', secretAccessKey: apiKey }
    const bedrock = new BedrockRuntimeClient({
      region: 'us-east-1',
      endpoint: s.url,
      credentials,
      requestHandler: new NodeHttpHandler(),
    })
    const { stream } = await bedrock.send(
      new ConverseStreamCommand({
        modelId: 'a:0',
        messages: [{ role: 'user', content: [{ text }] }],
      }),
    )
    let all = ''
    for await (const event of stream) all += event.contentBlockDelta?.delta.text ?? ''
    return all
  },
}

describe.for(Object.entries(clients))('%s', ([, ask]) => {
  test('records, replays with the server gone, and misses once with a diff', async () => {
    const [server, tape] = [await serve(provider), cassette({ recordHosts: [] })]
    const run = async () => [await ask(server, 'hi'), fe.run().llmCalls.map(({ text }) => text)]
    expect(await tape.use(run)).toEqual(['héllo', ['héllo']])
    expect(tape.text()).not.toContain(apiKey)

    const swallowed = tape.replay(() => ask(server, 'bye').catch(() => 'fallback'))
    await expect(swallowed).rejects.toThrow(/No recording matches[\s\S]*- hi\n {2}\+ bye/)
    expect(server.requests).toHaveLength(1)
    await server.close()
    expect(await tape.replay(run)).toEqual(['héllo', ['héllo']])
  })
})
