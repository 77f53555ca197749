// The AI SDK's model specifications v2, v3 and v4, called directly: `ai` itself is never loaded.
import { count, type Fields, fields, items, parsed, text } from '../../providers/fields.js'
import type { SdkModel } from '../../replay/options/judge.js'
import { messageOf } from '../../run/error.js'
import type { Content } from '../attachment.js'
import { allFetched } from '../download.js'
import { sdkCompletion, stoppedIn } from './ai-sdk-reply.js'
import { ifSet, type Optional, withFallbacks } from './fallback.js'
import { type Model, type Query, textsOnly, Unsupported } from './model.js'
import { isOllamaURL } from './ollama.js'
import { Rejection, withKeys } from './rejection.js'
import { send } from './send.js'

interface Callable extends SdkModel {
  doGenerate?(options: object): PromiseLike<Fields>
  doEmbed?(options: object): PromiseLike<Fields>
  /** Not in the specification, but where nearly every provider keeps its address and its key. */
  config?: { baseURL?: string; url?(route: object): string; headers?: unknown }
}

export function sdkModel(model: Callable): Model {
  const { modelId, provider, specificationVersion } = model
  const url = addressOf(model)
  const gateway = provider === 'gateway'
  const call = (signal: AbortSignal, make: () => PromiseLike<Fields>): Promise<Fields> =>
    send(signal, async () => {
      const sent = withKeys(await headersOf(model), url)
      try {
        return await make()
      } catch (error) {
        throw rejectionOf(error, sent)
      }
    })

  return {
    url,
    ollama: /^ollama/.test(provider) || isOllamaURL(url),
    async ask(query) {
      const generate = model.doGenerate?.bind(model)
      if (!generate) throw new Unsupported('is not a language model')
      const files = await allFetched(query.files, query.signal)
      const parts = files.map((file, i) => partOf(file, i, specificationVersion))
      const prompt = [
        { role: 'system', content: query.system },
        { role: 'user', content: [...parts, { type: 'text', text: query.prompt }] },
      ]
      const asked = { url, model: modelId }
      try {
        const result = await withFallbacks(optionals(query), (options) =>
          call(query.signal, () => generate({ prompt, ...options, abortSignal: query.signal })),
        )
        if (files.length > 0) refuseDropped(result.warnings)
        return sdkCompletion(result, asked, gateway)
      } catch (error) {
        // Some providers throw on a refusal or a blocked prompt, as a reply of the wrong shape.
        const { responseBody } = fields(error)
        if (typeof responseBody !== 'string') throw error
        const stopped = stoppedIn(parsed(responseBody), asked)
        if (stopped) return stopped
        throw new Error(`its reply holds no answer: ${responseBody}`)
      }
    },
    async embed(things, abortSignal) {
      const embed = model.doEmbed?.bind(model)
      if (!embed) throw new Unsupported('is not an embedding model')
      // One call each, since some models take no list.
      const results = await Promise.all(
        textsOnly(things).map((one) =>
          call(abortSignal, () => embed({ values: [one], abortSignal })),
        ),
      )
      const counts = results.flatMap(({ usage }) => count(fields(usage).tokens) ?? [])
      const inputTokens =
        counts.length === results.length ? counts.reduce((a, b) => a + b) : undefined
      const api = `${gateway ? 'ai-gateway' : provider.split('.')[0]}-embeddings`
      const bill = { model: modelId, url, api, usage: { inputTokens } }
      return { vectors: results.flatMap(({ embeddings }) => embeddings), bill }
    },
  }
}

function addressOf({ config, modelId }: Callable): string | undefined {
  try {
    return new URL(config?.baseURL ?? config?.url?.({ path: '', modelId }) ?? '').href
  } catch {
    return undefined
  }
}

async function headersOf({ config }: Callable): Promise<[string, string][]> {
  const headers = await (typeof config?.headers === 'function' ? config.headers() : config?.headers)
  const entries = Object.entries(fields(headers))
  return entries.filter((entry): entry is [string, string] => typeof entry[1] === 'string')
}

/** The gateway's errors hold the HTTP error as their cause. */
function rejectionOf(error: unknown, sent: Headers): unknown {
  const chain = [error, fields(error).cause].map(fields)
  const { statusCode, responseHeaders, responseBody } =
    chain.find((one) => one.responseHeaders) ?? fields(error)
  if (typeof statusCode !== 'number' || statusCode < 400) return error
  const headers = new Headers(responseHeaders as Record<string, string> | undefined)
  return new Rejection(statusCode, headers, text(responseBody) || messageOf(error), sent)
}

function partOf({ field, type, bytes }: Content, index: number, version: string): object {
  const data = new Uint8Array(bytes)
  return {
    type: 'file',
    mediaType: type,
    data: version === 'v4' ? { type: 'data', data } : data,
    ...(field === 'documents' && { filename: `document-${index + 1}.pdf` }),
  }
}

/**
 * A provider may leave out a part that it cannot send, and only warn, in words of its own. So any
 * warning counts that is not about a setting.
 */
function refuseDropped(warnings: unknown): void {
  const warning = items(warnings).find((one) => !isAboutSetting(one))
  if (!warning) return
  throw new Unsupported(
    `warned as if it did not take every file: ${JSON.stringify(warning)}. Use another judge`,
  )
}

function isAboutSetting({ type, feature, setting, message }: Fields): boolean {
  if (setting !== undefined || type === 'deprecated') return true
  const settings =
    /temperature|max.{0,12}tokens|response.?format|structured.?output|json|schema|version/i
  return settings.test(String(feature ?? message))
}

function optionals({ schema, temperature, maxTokens }: Query): Optional[] {
  return [
    {
      named: /response.?(?:format|schema|mime)|text\.format|output.(?:config|format)|json|tool/i,
      forms: [
        { responseFormat: { type: 'json', name: 'verdict', schema } },
        { responseFormat: { type: 'json' } },
      ],
    },
    ifSet(/temperature/i, { temperature }),
    ifSet(/max.{0,12}tokens/i, { maxOutputTokens: maxTokens }),
  ]
}
