import type Anthropic from '@anthropic-ai/sdk'
import type { JudgeRequest } from '../replay/options/judge.js'
import type { Completion } from './completion.js'
import type { Endpoint } from './endpoint.js'
import { type Optional, withFallbacks } from './fallback.js'
import { loadSdk, send } from './send.js'

export async function askAnthropic(
  endpoint: Endpoint,
  { system, prompt, schema, images, signal }: Required<JudgeRequest>,
): Promise<Completion> {
  const { default: Client } = await loadSdk('@anthropic-ai/sdk', () => import('@anthropic-ai/sdk'))
  const { model, apiKey, bearer } = endpoint
  const key = bearer ? { apiKey: null, authToken: apiKey } : { apiKey, authToken: null }
  const content = [...images.map(imageBlock), { type: 'text' as const, text: prompt }]
  // The API requires a limit; every model allows this one.
  const request = {
    model,
    max_tokens: 4096,
    system,
    messages: [{ role: 'user' as const, content }],
  }
  const reply = await withFallbacks(optionals(endpoint, schema), (options) =>
    send(endpoint, signal, (client) =>
      new Client({ ...client, ...key }).messages.create({ ...request, ...options }, { signal }),
    ),
  )
  if (!Array.isArray(reply?.content)) {
    throw new Error(`the reply is not a message: ${JSON.stringify(reply)}`)
  }
  const stops: Record<string, Completion['stopped']> = {
    max_tokens: 'cut off',
    model_context_window_exceeded: 'cut off',
    refusal: 'refused',
  }
  const usage: Partial<Anthropic.Usage> = reply.usage ?? {}
  const cached = (usage.cache_read_input_tokens ?? 0) + (usage.cache_creation_input_tokens ?? 0)
  return {
    text: reply.content.map(textIn).join('\n'),
    stopped: stops[reply.stop_reason ?? ''],
    model: reply.model,
    api: 'anthropic-messages',
    usage: {
      inputTokens: typeof usage.input_tokens === 'number' ? usage.input_tokens + cached : undefined,
      outputTokens: usage.output_tokens ?? undefined,
      cachedInputTokens: usage.cache_read_input_tokens ?? undefined,
    },
  }
}

function textIn(block: Anthropic.ContentBlock): string {
  if (block.type === 'tool_use') return JSON.stringify(block.input)
  return block.type === 'text' ? block.text : ''
}

function imageBlock(url: string): Anthropic.ImageBlockParam {
  const [head, type] = /^data:([^;]+);base64,/.exec(url) ?? []
  if (!head) return { type: 'image', source: { type: 'url', url } }
  const media_type = type as Anthropic.Base64ImageSource['media_type']
  return { type: 'image', source: { type: 'base64', media_type, data: url.slice(head.length) } }
}

function optionals({ temperature, maxTokens }: Endpoint, schema: object): Optional[] {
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
    { named: /temperature/i, forms: temperature === undefined ? [] : [{ temperature }] },
    { named: /max_tokens/i, forms: maxTokens === undefined ? [] : [{ max_tokens: maxTokens }] },
  ]
}
