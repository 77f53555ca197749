import type OpenAI from 'openai'
import type { JudgeRequest } from '../replay/options/judge.js'
import type { Completion } from './completion.js'
import type { Endpoint } from './endpoint.js'
import { type Optional, withFallbacks } from './fallback.js'
import { loadSdk, send } from './send.js'

/** Makes a call through the `openai` package, to OpenAI or a compatible server. */
export async function callOpenAI<T>(
  endpoint: Endpoint,
  signal: AbortSignal,
  call: (client: OpenAI) => PromiseLike<T>,
): Promise<T> {
  const { default: Client } = await loadSdk('openai', () => import('openai'))
  const account = endpoint.provider === 'ollama' ? { organization: null, project: null } : {}
  return send(endpoint, signal, (options) =>
    call(new Client({ ...options, ...account, apiKey: endpoint.apiKey })),
  )
}

export async function askOpenAI(
  endpoint: Endpoint,
  { system, prompt, schema, images, signal }: Required<JudgeRequest>,
): Promise<Completion> {
  const pictures = images.map((url) => ({ type: 'image_url' as const, image_url: { url } }))
  const content = images.length ? [...pictures, { type: 'text' as const, text: prompt }] : prompt
  const messages: OpenAI.ChatCompletionMessageParam[] = [
    { role: 'system', content: system },
    { role: 'user', content },
  ]
  const reply = await withFallbacks(optionals(endpoint, schema), (options) =>
    callOpenAI(endpoint, signal, (client) =>
      client.chat.completions.create({ model: endpoint.model, messages, ...options }, { signal }),
    ),
  )
  const choice = reply?.choices?.[0]
  if (!choice) throw new Error(`the reply is not a chat completion: ${JSON.stringify(reply)}`)
  if (String(choice.finish_reason) === 'error')
    throw new Error(`the server broke off its reply: ${JSON.stringify(choice)}`)
  const { content: said, refusal } = choice.message ?? {}
  const stops: Record<string, Completion['stopped']> = {
    length: 'cut off',
    content_filter: 'filtered',
  }
  return {
    text: refusal || textIn(said),
    stopped: refusal ? 'refused' : stops[choice.finish_reason],
    model: reply.model,
    api: 'openai-chat',
    usage: {
      inputTokens: reply.usage?.prompt_tokens ?? undefined,
      outputTokens: reply.usage?.completion_tokens ?? undefined,
      cachedInputTokens: reply.usage?.prompt_tokens_details?.cached_tokens ?? undefined,
      reasoningTokens: reply.usage?.completion_tokens_details?.reasoning_tokens ?? undefined,
    },
  }
}

/** Some compatible servers send a list of parts, with the model's thinking among them. */
function textIn(content: string | { type: string; text?: string }[] | null | undefined): string {
  if (!Array.isArray(content)) return content ?? ''
  return content.map((part) => (part.type === 'text' ? part.text : '')).join('')
}

function optionals({ provider, temperature, maxTokens }: Endpoint, schema: object): Optional[] {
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
    { named: /temperature/i, forms: temperature === undefined ? [] : [{ temperature }] },
    {
      named: /max_(?:completion_)?tokens/i,
      // Ollama ignores the newer name.
      forms: maxTokens === undefined ? [] : limits.slice(provider === 'ollama' ? 1 : 0),
    },
  ]
}
