import { isLoopback } from '../cassette/http/hosts.js'
import { hasAnthropicProfile } from '../providers/logins.js'
import { placeholderKey, realKey } from '../replay/options/placeholder-keys.js'
import { FrozenEvalError } from '../run/error.js'
import type { Spec } from './spec.js'

/** Where a model is, and how to be let in. */
export interface Endpoint extends Spec {
  baseURL: string
  /** What followed the `?` of the base URL, such as Azure's `api-version`. */
  query: Record<string, string>
  apiKey: NonNullable<Spec['apiKey']>
  /** The key is a bearer token, and not one of the provider's API keys. */
  bearer: boolean
  /** There is no key, and the SDK logs in by itself. */
  login?: boolean
}

const providers = {
  openai: { keys: ['OPENAI_API_KEY'], url: 'OPENAI_BASE_URL', home: 'https://api.openai.com/v1' },
  anthropic: {
    keys: ['ANTHROPIC_API_KEY', 'ANTHROPIC_AUTH_TOKEN'],
    url: 'ANTHROPIC_BASE_URL',
    home: 'https://api.anthropic.com',
  },
  google: {
    keys: ['GEMINI_API_KEY', 'GOOGLE_API_KEY', 'GOOGLE_GENERATIVE_AI_API_KEY'],
    url: 'GOOGLE_GEMINI_BASE_URL',
    home: 'https://generativelanguage.googleapis.com',
  },
  ollama: { keys: ['OLLAMA_API_KEY'], url: 'OLLAMA_HOST', home: '127.0.0.1' },
}

/** The judge for a user who named none. */
export function defaultJudge(): string {
  if (providers.openai.keys.some(realKey)) return 'openai:gpt-5.4-mini'
  if (providers.anthropic.keys.some(realKey)) return 'anthropic:claude-haiku-5-5'
  throw new FrozenEvalError(
    'judge',
    'No judge to ask, so nothing was sent. Set OPENAI_API_KEY or ANTHROPIC_API_KEY, or name ' +
      'another model: FE_JUDGE=google:MODEL, or FE_JUDGE=ollama:MODEL for a local one.',
  )
}

export function endpointOf(spec: Spec): Endpoint {
  const { baseURL, query } = addressOf(spec)
  const keys = keyVariables(spec, query)
  if (typeof spec.apiKey === 'function') {
    return { ...spec, baseURL, query, apiKey: spec.apiKey, bearer: true }
  }
  const own = spec.apiKey?.startsWith(placeholderKey) ? undefined : spec.apiKey
  const variable = own ? undefined : keys.find(realKey)
  const key = own || (variable && realKey(variable))
  const local =
    spec.provider === 'ollama' || (spec.baseURL && isLoopback(new URL(baseURL).hostname))
  const login = !key && !local && spec.provider === 'anthropic' && hasAnthropicLogin()
  if (!key && !local && !login)
    throw missingKey(`${spec.provider}:${spec.model}`, keys[0] as string)
  // The SDKs refuse to start with no key at all.
  const apiKey = key?.trim() || 'none'
  return { ...spec, baseURL, query, apiKey, bearer: variable === 'ANTHROPIC_AUTH_TOKEN', login }
}

/** The variables that may hold the model's key, the first choice first. */
export function keyVariables({ provider }: Spec, query: Endpoint['query']): string[] {
  const azure = provider === 'openai' && 'api-version' in query
  return [...(azure ? ['AZURE_OPENAI_API_KEY'] : []), ...providers[provider].keys]
}

function hasAnthropicLogin(): boolean {
  return (
    ['ANTHROPIC_PROFILE', 'ANTHROPIC_FEDERATION_RULE_ID'].some(realKey) || hasAnthropicProfile()
  )
}

export function missingKey(who: string, variable: string): FrozenEvalError {
  return new FrozenEvalError('judge', `${who} needs a key, so nothing was sent. Set ${variable}.`)
}

/** The key for one request. A token expires, so its function is called each time. */
export async function keyOf({ apiKey }: Pick<Endpoint, 'apiKey'>): Promise<string> {
  const key = typeof apiKey === 'function' ? await apiKey() : apiKey
  if (typeof key === 'string' && key) return key
  throw new Error('its apiKey function gave no token. Return the token itself, as text')
}

export function addressOf(spec: Spec): Pick<Endpoint, 'baseURL' | 'query'> {
  const { url, home } = providers[spec.provider]
  const given = spec.baseURL || process.env[url]?.trim() || home
  const address = spec.provider === 'ollama' ? ollamaURL(given) : given
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) {
    const source = spec.baseURL ? "The judge's base URL" : url
    throw new FrozenEvalError('usage', `${source} must be an http:// or https:// URL.`)
  }
  // The SDKs append their route to the base URL, and Azure's portal shows one with the route in it.
  const baseURL = address.replace(/(?:\/chat\/completions|\/embeddings)?\/*(?:\?.*)?$/, '')
  return { baseURL, query: Object.fromEntries(new URL(address).searchParams) }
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
