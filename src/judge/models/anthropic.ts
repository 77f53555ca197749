import type Anthropic from '@anthropic-ai/sdk'
import type { Content, Link } from '../attachment.js'
import { allFetched, fetchedButImages } from '../download.js'
import { type Endpoint, keyOf } from '../endpoint.js'
import { completionOf } from './completion.js'
import { ifSet, type Optional, withFallbacks } from './fallback.js'
import { type Model, type Query, Unsupported } from './model.js'
import { isOllamaURL } from './ollama.js'
import { lacksSdk, send, timeoutMs } from './send.js'
import { watchClient } from './watch.js'

type Platform = 'anthropic' | 'bedrock' | 'vertex'

// A client that logs in holds its token, so there is one for each address.
const loggedIn = new Map<string, Anthropic>()

export function namedAnthropic(endpoint: Endpoint): Model {
  const { model, baseURL, query, bearer, login } = endpoint
  const options = {
    baseURL,
    defaultQuery: query,
    timeout: timeoutMs,
    dangerouslyAllowBrowser: true,
  }
  const connect = async (): Promise<Anthropic> => {
    const { default: Client } = await import('@anthropic-ai/sdk').catch(
      lacksSdk('@anthropic-ai/sdk'),
    )
    if (login) {
      const client = loggedIn.get(baseURL) ?? new Client(options)
      loggedIn.set(baseURL, client)
      return client
    }
    const key = await keyOf(endpoint)
    const keys = bearer ? { apiKey: null, authToken: key } : { apiKey: key, authToken: null }
    return new Client({ ...options, ...keys })
  }
  return anthropicModel(connect, model, baseURL, 'anthropic')
}

export function clientAnthropic(client: object, model: string): Model {
  const platform = 'awsRegion' in client ? 'bedrock' : 'region' in client ? 'vertex' : 'anthropic'
  const own = client as Anthropic
  return anthropicModel(async () => own, model, own.baseURL, platform)
}

function anthropicModel(
  connect: () => Promise<Anthropic>,
  model: string,
  url: string | undefined,
  platform: Platform,
): Model {
  const ollama = isOllamaURL(url)
  return {
    url,
    ollama,
    async ask(query) {
      const { system, prompt, signal } = query
      if (query.files.some(({ field }) => field === 'audio')) {
        throw new Unsupported(
          "takes no audio: Anthropic's API has none. Use google:MODEL or another",
        )
      }
      // Only Anthropic's own API fetches links.
      const load = platform === 'anthropic' && !ollama ? fetchedButImages : allFetched
      const blocks = (await load(query.files, signal)).map(blockOf)
      const content = [...blocks, { type: 'text' as const, text: prompt }]
      const messages = [{ role: 'user' as const, content }]
      return withFallbacks(optionals(query), async (options) => {
        // The API requires a limit; every model allows this one.
        const request = { model, max_tokens: 4096, system, messages, ...options }
        const body = await send(signal, async () => {
          const client = watchClient(await connect())
          // With no timeout given, the SDK refuses a high limit unless the reply is streamed.
          const timeout = client.timeout ?? timeoutMs
          return client.messages.create(request, { signal, maxRetries: 0, timeout })
        })
        const reply = completionOf({ api: 'anthropic-messages', url, model, request, body })
        if (platform !== 'bedrock') return reply
        // Bedrock's prices go by its own id and route, which the reply does not give.
        return { ...reply, bill: { ...reply.bill, model, url: `${url}/model/${model}/invoke` } }
      })
    },
    embed: () => Promise.reject(new Unsupported('has no embeddings. Use another embedder')),
  }
}

function blockOf(file: Content | Link): Anthropic.ContentBlockParam {
  if ('url' in file) return { type: 'image', source: { type: 'url', url: file.url } }
  const data = file.bytes.toString('base64')
  if (file.field === 'documents') {
    return { type: 'document', source: { type: 'base64', media_type: 'application/pdf', data } }
  }
  const media_type = file.type as Anthropic.Base64ImageSource['media_type']
  return { type: 'image', source: { type: 'base64', media_type, data } }
}

function optionals({ schema, temperature, maxTokens }: Query): Optional[] {
  return [
    {
      named: /output.(?:config|format)|json.schema|structured.output|tool/i,
      forms: [
        { output_config: { format: { type: 'json_schema', schema } } },
        {
          tools: [{ name: 'verdict', description: 'Gives your reply.', input_schema: schema }],
          tool_choice: { type: 'tool', name: 'verdict' },
        },
      ],
    },
    ifSet(/temperature/i, { temperature }),
    // Thinking counts toward the limit, and only what is written is paid for.
    ifSet(/max_tokens/i, { max_tokens: maxTokens ?? 16_000 }),
  ]
}
