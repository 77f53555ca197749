import { createOpenAI } from '@ai-sdk/openai'
import { expect, test, vi } from 'vitest'
import { loadRun } from '../../src/cassette/to-run.js'
import { embeddingSimilarity } from '../../src/metrics/judged/index.js'
import { imageTextSimilarity } from '../../src/metrics/multimodal/index.js'
import { useCassette } from '../../src/replay/session/use-cassette.js'
import { serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'
import { apiKey, clients, serveHttp2 } from './kinds.js'
import { png, scoreOf } from './scripted.js'

/** Lyon's vector and any other have a cosine of 0.96. Each text is four tokens. */
function embeddings({ url, json, text }) {
  const vectorOf = (one) => (one.includes('Lyon') ? [3, 4] : [4, 3])
  const values = vectorOf(text)
  if (url.endsWith(':embedContent'))
    return { embedding: { values }, usageMetadata: { promptTokenCount: 4 } }
  if (url.endsWith(':batchEmbedContents')) return { embeddings: [{ values }] }
  if (url.endsWith(':predict'))
    return { predictions: [{ embeddings: { values, statistics: { token_count: 4 } } }] }
  if (json.texts) return { embeddings: json.texts.map(vectorOf) }
  if (url.endsWith('/invoke')) return { embedding: values, inputTextTokenCount: 4 }
  const data = json.input.map((one, index) => ({ index, embedding: vectorOf(one) }))
  return { data, usage: { prompt_tokens: 4 * data.length } }
}

const small = 'text-embedding-3-small'
const through = (client, model) => (url) => ({ client: clients[client](url), model })

test.for([
  ['google:MODEL', (url) => `google:gemini-embedding-001@${url}`, 8],
  ['OpenAI', through('openai', small), 8],
  ['AzureOpenAI', through('azure', small), 8],
  ['GoogleGenAI', through('google', 'gemini-embedding-001'), undefined],
  ['Vertex', through('vertex', 'gemini-embedding-001'), 8],
  ['Bedrock, Titan', through('bedrock', 'amazon.titan-embed-text-v2:0'), 8],
  ['Bedrock, Cohere', through('bedrock', 'cohere.embed-english-v3'), undefined],
  ['the AI SDK', (baseURL) => createOpenAI({ baseURL, apiKey }).embedding(small), 8],
])('%s embeds, is counted, and replays', async ([kind, make, tokens]) => {
  const { url, requests } = await (kind.startsWith('Bedrock') ? serveHttp2 : serve)(embeddings)
  const [path, metric] = [tempPath(), embeddingSimilarity({ embedder: make(url) })]
  for (const mode of ['once', 'none']) {
    requests.length = 0
    const result = await useCassette({ path, mode }, () => scoreOf(metric, 'Lyon'))
    expect(result).toMatchObject({ reason: expect.stringContaining('0.960'), score: 0.96 })
  }
  expect(requests).toEqual([])
  const [{ usage, costUsd }] = loadRun(path).spans
  expect([usage?.inputTokens, costUsd > 0]).toEqual([tokens, tokens !== undefined])
})

test('an image and a text are embedded by a function or a model, and never by one for text', async () => {
  const { url, requests } = await serve(embeddings)
  const image = png.toString('base64')
  const scored = (embedder, options?) =>
    scoreOf(imageTextSimilarity({ embedder, ...options }), 'Lyon', {
      input: 'A city',
      images: [png],
    })
  const own = vi.fn(() => [
    [1, 0],
    [0.6, 0.8],
  ])
  expect((await scored(own, { text: 'input' })).score).toBe(0.6)
  expect(own.mock.lastCall[0]).toEqual([
    { text: 'A city' },
    { image: `data:image/png;base64,${image}` },
  ])

  expect((await scored(`openai:${small}@${url}`)).reason).toContain('embeds only text')
  expect(requests).toEqual([])
  expect((await scored(`google:gemini-embedding-2@${url}`)).score).toBe(0.96)
  expect(requests.map(({ json }) => json.content.parts)).toContainEqual([
    { inlineData: { mimeType: 'image/png', data: image } },
  ])
  expect(() => imageTextSimilarity()).toThrow(/needs an embedder/)
})
