import type OpenAI from 'openai'
import { type Content, type Link, urlOf } from '../attachment.js'
import { allFetched, fetchedButImages } from '../download.js'
import { type Endpoint, keyOf } from '../endpoint.js'
import { billOf, completionOf } from './completion.js'
import { ifSet, type Optional, withFallbacks } from './fallback.js'
import { type Model, type Query, textsOnly, Unsupported } from './model.js'
import { isOllamaURL } from './ollama.js'
import { Rejection } from './rejection.js'
import { lacksSdk, send, timeoutMs } from './send.js'
import { watchClient } from './watch.js'

/** OpenAI, Azure, Ollama or a compatible server, through a client that we make. */
export function namedOpenAI(endpoint: Endpoint): Model {
  const { provider, model, baseURL, query, bearer } = endpoint
  const connect = async (): Promise<OpenAI> => {
    const { default: Client } = await import('openai').catch(lacksSdk('openai'))
    const apiKey = await keyOf(endpoint)
    return new Client({
      ...(provider === 'ollama' && { organization: null, project: null }),
      baseURL,
      apiKey,
      defaultQuery: query,
      defaultHeaders: 'api-version' in query && !bearer ? { 'api-key': apiKey } : {},
      timeout: timeoutMs,
      // Under jsdom the SDKs take Node for a browser.
      dangerouslyAllowBrowser: true,
    })
  }
  return openaiModel(connect, model, baseURL, provider === 'ollama')
}

export function clientOpenAI(client: object, model: string): Model {
  return openaiModel(async () => client as OpenAI, model, (client as OpenAI).baseURL, false)
}

function openaiModel(
  connect: () => Promise<OpenAI>,
  model: string,
  url: string | undefined,
  named: boolean,
): Model {
  const ollama = named || isOllamaURL(url)
  const call = <T>(signal: AbortSignal, make: (client: OpenAI) => PromiseLike<T>): Promise<T> =>
    send(signal, async () => make(watchClient(await connect())))

  const chat = (query: Query, files: (Content | Link)[]) => {
    const { system, prompt, signal } = query
    const parts = [...files.map(partOf), { type: 'text' as const, text: prompt }]
    const messages: OpenAI.ChatCompletionMessageParam[] = [
      { role: 'system', content: system },
      { role: 'user', content: files.length > 0 ? parts : prompt },
    ]
    return withFallbacks(optionals(query, ollama), async (options) => {
      const request = { model, messages, ...options }
      const body = await call(signal, (client) =>
        client.chat.completions.create(request, { signal, maxRetries: 0 }),
      )
      return completionOf({ api: 'openai-chat', url, model, request, body })
    })
  }

  return {
    url,
    ollama,
    async ask(query) {
      refuseIgnored(query, url)
      const files = await (ollama ? allFetched : fetchedButImages)(query.files, query.signal)
      return chat(query, files).catch(async (error: unknown) => {
        // Ollama is not always known by its address, and other local servers fetch no links either.
        const invalid = error instanceof Rejection && error.status === 400
        if (!invalid || !files.some((file) => 'url' in file)) throw error
        return chat(query, await allFetched(files, query.signal))
      })
    },
    async embed(items, signal) {
      const request = { model, input: textsOnly(items), encoding_format: 'float' as const }
      const body = await call(signal, (client) =>
        client.embeddings.create(request, { signal, maxRetries: 0 }),
      )
      const bill = billOf({ api: 'openai-embeddings', url, model, request, body })
      return { vectors: body?.data?.map(({ embedding }) => embedding), bill }
    },
  }
}

/** Anthropic's OpenAI-compatible route strips these parts and answers without them. */
function refuseIgnored({ files }: Query, url = ''): void {
  const ignored = files.find(({ field }) => field !== 'images')
  if (ignored && /^https:\/\/api\.anthropic\.com\//.test(`${url}/`)) {
    throw new Unsupported(`ignores ${ignored.field} on this route. Name it as anthropic:MODEL`)
  }
}

function partOf(file: Content | Link, index: number): OpenAI.ChatCompletionContentPart {
  if ('url' in file || file.field === 'images') {
    return { type: 'image_url', image_url: { url: urlOf(file) } }
  }
  if (file.field === 'documents') {
    return { type: 'file', file: { filename: `document-${index + 1}.pdf`, file_data: urlOf(file) } }
  }
  const format = ({ 'audio/wav': 'wav', 'audio/mpeg': 'mp3' } as const)[file.type as 'audio/wav']
  if (!format) {
    throw new Unsupported(`takes audio as WAV or MP3, not ${file.type}. Convert the recording`)
  }
  return { type: 'input_audio', input_audio: { data: file.bytes.toString('base64'), format } }
}

function optionals({ schema, temperature, maxTokens }: Query, ollama: boolean): Optional[] {
  const json_schema = { name: 'verdict', strict: true, schema }
  const limits = [{ max_completion_tokens: maxTokens }, { max_tokens: maxTokens }]
  return [
    {
      named: /response.format|json.(?:schema|object|mode)|structured.output|grammar/i,
      forms: [
        { response_format: { type: 'json_schema', json_schema } },
        { response_format: { type: 'json_object' } },
      ],
    },
    ifSet(/temperature/i, { temperature }),
    {
      named: /max_(?:completion_)?tokens/i,
      // Ollama ignores the newer name.
      forms: maxTokens === undefined ? [] : limits.slice(ollama ? 1 : 0),
    },
  ]
}
