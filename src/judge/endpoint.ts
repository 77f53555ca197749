import { isLoopback } from '../cassette/http/hosts.js'
import { placeholderKey, realKey } from '../replay/options/placeholder-keys.js'
import { FrozenEvalError } from '../run/error.js'
import type { Spec } from './spec.js'

/** Where a model is, and how to be let in. */
export interface Endpoint extends Spec {
  baseURL: string
  apiKey: string
  /** The key is what Anthropic's SDK takes as `authToken`, not as `apiKey`. */
  bearer: boolean
}

const providers = {
  openai: { keys: ['OPENAI_API_KEY'], url: 'OPENAI_BASE_URL', home: 'https://api.openai.com/v1' },
  anthropic: {
    keys: ['ANTHROPIC_API_KEY', 'ANTHROPIC_AUTH_TOKEN'],
    url: 'ANTHROPIC_BASE_URL',
    home: 'https://api.anthropic.com',
  },
  ollama: { keys: ['OLLAMA_API_KEY'], url: 'OLLAMA_HOST', home: '127.0.0.1' },
}

/** The judge for a user who named none. */
export function defaultJudge(): string {
  if (providers.openai.keys.some(realKey)) return 'openai:gpt-5.4-mini'
  if (providers.anthropic.keys.some(realKey)) return 'anthropic:claude-haiku-5-5'
  throw new FrozenEvalError(
    'judge',
    'No judge to ask, so nothing was sent. Set OPENAI_API_KEY or ANTHROPIC_API_KEY, or name a ' +
      'local model: FE_JUDGE=ollama:MODEL.',
  )
}

export function endpointOf(spec: Spec): Endpoint {
  const { keys, url, home } = providers[spec.provider]
  const address = spec.baseURL || process.env[url]?.trim() || home
  const baseURL = spec.provider === 'ollama' ? ollamaURL(address) : address
  if (!/^https?:\/\//i.test(baseURL) || !URL.canParse(baseURL)) {
    const source = spec.baseURL ? "The judge's base URL" : url
    throw new FrozenEvalError('usage', `${source} must be an http:// or https:// URL.`)
  }
  const own = spec.apiKey?.startsWith(placeholderKey) ? undefined : spec.apiKey
  const variable = own ? undefined : keys.find(realKey)
  const key = own || (variable && realKey(variable))
  const local =
    spec.provider === 'ollama' || (spec.baseURL && isLoopback(new URL(baseURL).hostname))
  if (!key && !local) {
    throw new FrozenEvalError(
      'judge',
      `${spec.provider}:${spec.model} needs a key, so nothing was sent. Set ${keys[0]}.`,
    )
  }
  // The SDKs refuse to start with no key at all.
  const apiKey = key?.trim() || 'none'
  return { ...spec, baseURL, apiKey, bearer: variable === 'ANTHROPIC_AUTH_TOKEN' }
}

/** OLLAMA_HOST may be a bare host or `:port`, and leaves out the compatible API's `/v1`. */
function ollamaURL(address: string): string {
  const bare = !address.includes('://')
  const text = bare ? `http://${address.replace(/^:/, '127.0.0.1:')}` : address
  if (!URL.canParse(text)) return text
  const url = new URL(text)
  if (bare && !/:\d+(?:\/|$)/.test(address)) url.port = '11434'
  if (url.hostname === '0.0.0.0') url.hostname = '127.0.0.1'
  url.pathname = url.pathname.replace(/(?:\/v1)?\/*$/, '/v1')
  return url.href
}
