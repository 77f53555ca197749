import type { GenerateContentConfig, GoogleGenAI, HttpOptions, Part } from '@google/genai'
import { fields, items, parsed, total } from '../../providers/fields.js'
import { allFetched } from '../download.js'
import { type Endpoint, keyOf } from '../endpoint.js'
import { completionOf } from './completion.js'
import { ifSet, type Optional, withFallbacks } from './fallback.js'
import type { Embeddable, Model, Query } from './model.js'
import { send } from './send.js'
import { watched } from './watch.js'

interface Turn {
  role: 'user'
  parts: Part[]
}

/** The two calls of the Gemini API and Vertex AI that we make. Each resolves to the reply's body. */
interface Api {
  generate(turn: Turn, config: GenerateContentConfig, query: Query): Promise<unknown>
  embed(turn: Turn, signal: AbortSignal): Promise<unknown>
}

/** The Gemini API, whose two routes need no SDK. */
export function namedGoogle(endpoint: Endpoint): Model {
  const { model, baseURL, query, bearer } = endpoint
  const root = /\/v\d\w*(?:\/|$)/.test(new URL(baseURL).pathname) ? baseURL : `${baseURL}/v1beta`
  const post = async (route: string, body: object, signal: AbortSignal): Promise<unknown> => {
    const url = new URL(`${root}/${model.includes('/') ? '' : 'models/'}${model}:${route}`)
    url.search = new URLSearchParams(query).toString()
    const key = await keyOf(endpoint)
    const headers = new Headers({ 'content-type': 'application/json' })
    headers.set(bearer ? 'authorization' : 'x-goog-api-key', bearer ? `Bearer ${key}` : key)
    const init = { method: 'POST', headers, body: JSON.stringify(body), signal }
    const response = await watched(fetch)(url, init)
    const reply = await response.text()
    if (!response.ok) throw new Error(reply)
    return parsed(reply) ?? reply
  }
  return googleModel(model, baseURL, {
    generate(turn, generationConfig, { system, signal }) {
      const systemInstruction = { parts: [{ text: system }] }
      return post(
        'generateContent',
        { systemInstruction, contents: [turn], generationConfig },
        signal,
      )
    },
    embed: ({ parts }, signal) => post('embedContent', { content: { parts } }, signal),
  })
}

/** A client of `@google/genai`, for the Gemini API or for Vertex AI. */
export function clientGoogle(client: object, model: string): Model {
  const { models } = client as GoogleGenAI
  const own = client as { httpOptions?: HttpOptions; apiClient?: { getBaseUrl?(): string } }
  const httpOptions = {
    fetch: watched((own.httpOptions?.fetch ?? fetch) as typeof fetch),
    retryOptions: { attempts: 1 },
  }
  return googleModel(model, own.apiClient?.getBaseUrl?.(), {
    generate: (turn, options, { system, signal }) =>
      models.generateContent({
        model,
        contents: [turn],
        config: { ...options, systemInstruction: system, abortSignal: signal, httpOptions },
      }),
    embed: (turn, abortSignal) =>
      models.embedContent({ model, contents: [turn], config: { abortSignal, httpOptions } }),
  })
}

function googleModel(model: string, url: string | undefined, api: Api): Model {
  return {
    url,
    async ask(query) {
      const files = await allFetched(query.files, query.signal)
      const turn = turnOf([...files, query.prompt])
      return withFallbacks(optionals(query), async (config) => {
        const body = await send(query.signal, () => api.generate(turn, config, query))
        return completionOf({ api: 'gemini', url, model, body })
      })
    },
    async embed(things, signal) {
      // One call each: some models take no list, and others make a single vector of one.
      const bodies = await Promise.all(
        things.map((thing) => send(signal, () => api.embed(turnOf([thing]), signal)).then(fields)),
      )
      const found = bodies.map((body) => fields(body.embedding ?? items(body.embeddings)[0]))
      const counts = bodies.map(
        (body, i) =>
          fields(body.usageMetadata).promptTokenCount ?? fields(found[i]?.statistics).tokenCount,
      )
      const usage = { inputTokens: total(...counts) }
      const bill = { model, url, api: 'gemini-embeddings', usage }
      return { vectors: found.map(({ values }) => values), bill }
    },
  }
}

function turnOf(things: readonly Embeddable[]): Turn {
  const partOf = (thing: Embeddable): Part =>
    typeof thing === 'string'
      ? { text: thing }
      : { inlineData: { mimeType: thing.type, data: thing.bytes.toString('base64') } }
  return { role: 'user', parts: things.map(partOf) }
}

function optionals({ schema, temperature, maxTokens }: Query): Optional[] {
  const json = { responseMimeType: 'application/json' }
  return [
    {
      named: /response.?(?:json.?)?schema|response.?mime|json.mode/i,
      forms: [{ ...json, responseJsonSchema: schema }, json],
    },
    ifSet(/temperature/i, { temperature }),
    ifSet(/max.?output.?tokens/i, { maxOutputTokens: maxTokens }),
  ]
}
