import { createOpenAI } from '@ai-sdk/openai'
import Anthropic from '@anthropic-ai/sdk'
import { BedrockRuntimeClient, ConverseStreamCommand } from '@aws-sdk/client-bedrock-runtime'
import { GoogleGenAI } from '@google/genai'
import { NodeHttpHandler } from '@smithy/node-http-handler'
import { generateText } from 'ai'
import axios from 'axios'
import { describe, expect, test } from 'vitest'
import { withCassette, withFaults } from '../../src/index.js'
import { client, params } from '../support/chat.js'
import { apiKey } from '../support/model.js'
import { serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'
import { providers } from './providers.js'

const timeout = 60_000
const anthropic = ({ url }, maxRetries) =>
  new Anthropic({ apiKey, baseURL: url, maxRetries, timeout }).messages
const asked = params('hi', { max_tokens: 9 })

async function bedrock({ url }, retries) {
  const { stream } = await new BedrockRuntimeClient({
    region: 'us-east-1',
    endpoint: url,
    credentials: { accessKeyId: 'test', secretAccessKey: apiKey },
    maxAttempts: retries + 1,
    requestHandler: new NodeHttpHandler({ requestTimeout: timeout, throwOnRequestTimeout: true }),
  }).send(
    new ConverseStreamCommand({
      modelId: 'a:0',
      messages: [{ role: 'user', content: [{ text: 'hi' }] }],
    }),
  )
  let all = ''
  for await (const event of stream) all += event.contentBlockDelta?.delta.text ?? ''
  return JSON.parse(all)
}

/** Each gives the answer as an object, and lists what it makes of each fault if it may not retry. */
const clients = {
  OpenAI: {
    async ask(server, maxRetries) {
      const chunks = await client(server, { maxRetries, timeout }).chat.completions.create(
        params('hi', { stream: true }),
      )
      let all = ''
      for await (const { choices } of chunks) all += choices[0].delta.content ?? ''
      return JSON.parse(all)
    },
    429: /^RateLimitError .*rate_limit_exceeded/,
    500: /^InternalServerError .*server_error/,
    disconnect: /^APIConnectionError/,
    hang: /^APIConnectionTimeoutError/,
    cut: /^TypeError terminated/,
    'bad-json': /^SyntaxError/,
  },
  'OpenAI Responses': {
    async ask(server, maxRetries) {
      const { responses } = client(server, { maxRetries })
      return JSON.parse((await responses.create({ model: 'm', input: 'hi' })).output[0].arguments)
    },
    503: /^InternalServerError/,
    'bad-json': /^SyntaxError/,
  },
  Anthropic: {
    ask: async (server, retries) =>
      (await anthropic(server, retries).create(asked)).content[0].input,
    429: /^RateLimitError .*rate_limit_error/,
    529: /overloaded_error/,
    disconnect: /^APIConnectionError/,
    hang: /^APIConnectionTimeoutError/,
    'bad-json': /^"\{,/,
  },
  'Anthropic, streaming': {
    ask: async (server, retries) =>
      (await anthropic(server, retries).stream(asked).finalMessage()).content[0].input,
    cut: /^APIConnectionError|terminated/,
    'bad-json': /Error .*JSON/,
  },
  Gemini: {
    async ask({ url }, retries) {
      const retryOptions = retries ? { attempts: retries + 1 } : undefined
      const ai = new GoogleGenAI({ apiKey, httpOptions: { baseUrl: url, timeout, retryOptions } })
      const reply = await ai.models.generateContent({ model: 'g', contents: 'hi' })
      return reply.functionCalls?.[0].args ?? reply.candidates[0].finishReason
    },
    429: /^ApiError .*RESOURCE_EXHAUSTED/,
    503: /^ApiError .*UNAVAILABLE/,
    'bad-json': /MALFORMED_FUNCTION_CALL/,
  },
  Bedrock: {
    ask: bedrock,
    429: /^ThrottlingException/,
    503: /^ServiceUnavailableException/,
    disconnect: /ECONNRESET/,
    hang: /timeout/i,
    cut: /^Error/,
    'bad-json': /^SyntaxError/,
  },
  'AI SDK': {
    async ask({ url }, maxRetries) {
      const model = createOpenAI({ apiKey, baseURL: `${url}/v1` }).chat('m')
      return JSON.parse((await generateText({ model, prompt: 'hi', maxRetries })).text)
    },
    429: /APICallError .*rate_limit_exceeded/,
    disconnect: /APICallError .*ECONNRESET/,
    'bad-json': /^SyntaxError/,
  },
}

const faultsOf = (expected) => Object.keys(expected).map((name) => Number(name) || name)
const told = (error) =>
  `${error.constructor.name} ${error.message} ${JSON.stringify(error.error ?? error.data)}`

async function answers(context, faults, ask) {
  const seen = []
  const run = async () => void seen.push(await ask().then(JSON.stringify, told))
  await withFaults(faults)(withCassette({ path: tempPath() })(run))(context)
  expect(seen.shift()).toBe('{"city":"Oslo"}')
  return seen
}

describe.for(Object.entries(clients))('%s', ([, { ask, ...expected }]) => {
  test('meets each fault as an error of its own', async (context) => {
    const server = await serve(providers)
    expect(await answers(context, faultsOf(expected), () => ask(server, 0))).toEqual(
      Object.values(expected).map((pattern) => expect.stringMatching(pattern)),
    )
    expect(server.requests).toHaveLength(1)
  })

  const retried = faultsOf(expected).filter((fault) => fault !== 'cut' && fault !== 'bad-json')
  if (retried.length === 0) return
  test('retries, and gets the recorded answer', async (context) => {
    const server = await serve(providers)
    expect(await answers(context, retried, () => ask(server, 1))).toEqual(
      retried.map(() => '{"city":"Oslo"}'),
    )
    expect(server.requests).toHaveLength(1)
  })
})

test('a plain request gets faults too, and any kind of time-out ends a hang', async (context) => {
  const { url } = await serve(() => ({ city: 'Oslo' }))
  const seen = []
  const get = async () => {
    seen.push(
      await axios.get(url, { timeout, proxy: false }).then(
        ({ status }) => status,
        ({ code }) => code,
      ),
    )
    const signal = AbortSignal.timeout(timeout)
    seen.push(
      await fetch(url, { signal }).then(
        ({ status }) => status,
        ({ name }) => name,
      ),
    )
  }
  const options = { path: tempPath(), recordHosts: ['127.0.0.1'] }
  await withCassette(options)(withFaults([502, 'hang'])(get))(context)
  expect(seen).toEqual([
    200,
    200,
    'ERR_BAD_RESPONSE',
    200,
    'ECONNABORTED',
    200,
    200,
    502,
    200,
    'TimeoutError',
  ])
})
