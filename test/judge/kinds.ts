import { once } from 'node:events'
import { createServer } from 'node:http2'
import { createAnthropic } from '@ai-sdk/anthropic'
import { createGoogleGenerativeAI } from '@ai-sdk/google'
import { createOpenAI } from '@ai-sdk/openai'
import { AnthropicBedrock } from '@anthropic-ai/bedrock-sdk'
import Anthropic from '@anthropic-ai/sdk'
import { AnthropicVertex } from '@anthropic-ai/vertex-sdk'
import { BedrockRuntimeClient } from '@aws-sdk/client-bedrock-runtime'
import { GoogleGenAI } from '@google/genai'
import OpenAI, { AzureOpenAI } from 'openai'
import { onTestFinished } from 'vitest'
import { completion, serve } from '../support/server.js'
import { message } from './scripted.js'

/** Shaped like no known key, so that only knowing the request can keep it out of an error. */
export const apiKey = 'correct horse staple'

/** Each wire format's reply, for a text and a way of ending. Each counts 100 tokens in and 20 out. */
export const replies = {
  chat(text, end) {
    const body = completion(text)
    const finish_reason = { cut: 'length', filtered: 'content_filter' }[end] ?? 'stop'
    const said = end === 'refused' ? { content: null, refusal: 'I cannot.' } : { content: text }
    const choice = { index: 0, finish_reason, message: { role: 'assistant', ...said } }
    return { ...body, choices: [choice] }
  },
  responses(text, end) {
    const reason = { cut: 'max_output_tokens', filtered: 'content_filter' }[end]
    const part =
      end === 'refused'
        ? { type: 'refusal', refusal: 'I cannot.' }
        : { type: 'output_text', text, annotations: [] }
    return {
      id: 'resp_1',
      created_at: 1,
      model: 'gpt-4o-mini',
      status: reason ? 'incomplete' : 'completed',
      incomplete_details: reason && { reason },
      output: [{ type: 'message', id: 'msg_1', role: 'assistant', content: [part] }],
      usage: { input_tokens: 100, output_tokens: 20 },
    }
  },
  messages: (text, end) => ({
    ...message(text, { cut: 'max_tokens', refused: 'refusal' }[end]),
    stop_details:
      end === 'refused' ? { type: 'refusal', category: 'cyber', explanation: 'I cannot.' } : null,
    usage: { input_tokens: 100, output_tokens: 20 },
  }),
  gemini: (text, end) => ({
    candidates: [
      {
        content: { role: 'model', parts: [{ text: '{"choice":"no"}', thought: true }, { text }] },
        finishReason: { cut: 'MAX_TOKENS', filtered: 'SAFETY' }[end] ?? 'STOP',
      },
    ],
    usageMetadata: { promptTokenCount: 100, candidatesTokenCount: 15, thoughtsTokenCount: 5 },
    modelVersion: 'gemini-2.5-flash',
  }),
  converse: (text, end) => ({
    output: { message: { role: 'assistant', content: [{ text }] } },
    stopReason: { cut: 'max_tokens', filtered: 'guardrail_intervened' }[end] ?? 'end_turn',
    usage: { inputTokens: 100, outputTokens: 20, totalTokens: 120 },
  }),
}

const [gpt, claude, gemini] = ['gpt-4o-mini', 'claude-haiku-4-5', 'gemini-2.5-flash']
const onBedrock = 'global.anthropic.claude-haiku-4-5-20251001-v1:0'
const authClient = {
  projectId: 'p',
  getRequestHeaders: async () => new Headers({ authorization: `Bearer ${apiKey}` }),
}

export const clients = {
  openai: (baseURL) => new OpenAI({ baseURL, apiKey }),
  azure: (endpoint) =>
    new AzureOpenAI({
      endpoint,
      apiVersion: '2024-10-21',
      azureADTokenProvider: async () => apiKey,
    }),
  google: (baseUrl) => new GoogleGenAI({ apiKey, httpOptions: { baseUrl } }),
  vertex: (baseUrl) =>
    new GoogleGenAI({
      vertexai: true,
      project: 'p',
      location: 'us-central1',
      googleAuthOptions: { authClient },
      httpOptions: { baseUrl },
    }),
  bedrock: (endpoint) =>
    new BedrockRuntimeClient({
      endpoint,
      region: 'us-east-1',
      defaultsMode: 'standard',
      credentials: { accessKeyId: 'AKID', secretAccessKey: 'secret', sessionToken: apiKey },
    }),
}

const claudeOnBedrock = (baseURL) =>
  new AnthropicBedrock({
    baseURL,
    awsAccessKey: 'AKID',
    awsSecretKey: 'secret',
    awsSessionToken: apiKey,
  })
const claudeOnVertex = (baseURL) =>
  new AnthropicVertex({ baseURL, region: 'global', projectId: 'p', authClient })

/** Every kind of judge: its wire format, and how it is made for a server's address. */
export const kinds = {
  'google:MODEL': ['gemini', (baseURL) => ({ model: `google:${gemini}`, baseURL, apiKey })],
  OpenAI: ['chat', (url) => ({ client: clients.openai(url), model: gpt })],
  AzureOpenAI: ['chat', (url) => ({ client: clients.azure(url), model: 'my-deployment' })],
  Anthropic: [
    'messages',
    (baseURL) => ({ client: new Anthropic({ baseURL, apiKey }), model: claude }),
  ],
  AnthropicBedrock: ['messages', (url) => ({ client: claudeOnBedrock(url), model: onBedrock })],
  AnthropicVertex: [
    'messages',
    (url) => ({ client: claudeOnVertex(url), model: `${claude}@20251001` }),
  ],
  GoogleGenAI: ['gemini', (url) => ({ client: clients.google(url), model: gemini })],
  'GoogleGenAI on Vertex': ['gemini', (url) => ({ client: clients.vertex(url), model: gemini })],
  BedrockRuntimeClient: ['converse', (url) => ({ client: clients.bedrock(url), model: onBedrock })],
  'AI SDK, OpenAI': ['responses', (baseURL) => createOpenAI({ baseURL, apiKey })(gpt)],
  'AI SDK, OpenAI chat': ['chat', (baseURL) => createOpenAI({ baseURL, apiKey }).chat(gpt)],
  'AI SDK, Anthropic': ['messages', (baseURL) => createAnthropic({ baseURL, apiKey })(claude)],
  'AI SDK, Google': ['gemini', (baseURL) => createGoogleGenerativeAI({ baseURL, apiKey })(gemini)],
}

/** As `serve`, over HTTP/2, which AWS's client speaks. */
export async function serveHttp2(handle) {
  const requests = []
  const sessions = []
  const server = createServer(async (req, res) => {
    const text = Buffer.concat(await req.toArray()).toString()
    const request = { url: req.url, headers: req.headers, text, json: JSON.parse(text) }
    requests.push(request)
    const reply = await handle(request, res)
    if (reply === undefined) return
    res.setHeader('content-type', 'application/json')
    res.end(JSON.stringify(reply))
  }).on('session', (session) => sessions.push(session))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    for (const session of sessions) session.destroy()
    server.close()
  })
  return { url: `http://127.0.0.1:${server.address().port}`, requests }
}

/** A judge of this kind, on loopback. `reply` is as for `judgeServer`. */
export async function judgeOf(kind, reply) {
  const [format, make] = kinds[kind]
  const server = await (format === 'converse' ? serveHttp2 : serve)(async (request, res) => {
    const said = typeof reply === 'function' ? await reply(request, res) : reply
    return typeof said === 'string' ? replies[format](said) : said
  })
  return { ...server, judge: make(server.url) }
}

export const wav = Buffer.from('RIFF\0\0\0\0WAVEfmt some sound')
export const pdf = Buffer.from('%PDF-1.7\nsome pages')
