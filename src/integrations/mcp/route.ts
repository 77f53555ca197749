import { addressOf, keyOf, keyVariables } from '../../judge/endpoint.js'
import type { Spec } from '../../judge/spec.js'
import { placeholderKey, realKey } from '../../replay/options/placeholder-keys.js'
import { watchedScope } from '../../replay/session/active.js'
import { inScope } from '../../run/scope.js'

interface Route {
  url: string
  headers(): Promise<Record<string, string>>
}

/** Where a model takes a conversation: Anthropic's own route, and for the others OpenAI's. */
export function routeTo(spec: Spec): Route {
  const { provider, apiKey } = spec
  const { baseURL, query } = addressOf(spec)
  const root = provider === 'google' ? compatibleRoot(baseURL) : baseURL
  const path = provider === 'anthropic' ? '/v1/messages' : '/chat/completions'
  const search = String(new URLSearchParams(query))
  return {
    url: `${root}${path}${search && `?${search}`}`,
    async headers() {
      const variables = keyVariables(spec, query)
      const variable = apiKey === undefined ? variables.find(realKey) : undefined
      // The recorder refuses to send a placeholder, and a replay needs no more.
      const unset = provider === 'ollama' ? 'none' : `${placeholderKey}-${variables[0]}`
      const key = apiKey ? await ownKey(apiKey) : ((variable && realKey(variable)) ?? unset)
      const isToken = typeof apiKey === 'function' || variable === 'ANTHROPIC_AUTH_TOKEN'
      const header = provider === 'anthropic' ? 'x-api-key' : 'api-version' in query && 'api-key'
      return {
        ...(header && !isToken ? { [header]: key } : { authorization: `Bearer ${key}` }),
        ...(provider === 'anthropic' && { 'anthropic-version': '2023-06-01' }),
      }
    },
  }
}

function compatibleRoot(baseURL: string): string {
  if (new URL(baseURL).pathname === '/') return `${baseURL}/v1beta/openai`
  return baseURL.endsWith('/v1beta') ? `${baseURL}/openai` : baseURL
}

/** A function that gets a token is not recorded, and not called for a replay. */
async function ownKey(apiKey: NonNullable<Spec['apiKey']>): Promise<string> {
  const scope = watchedScope()
  if (!scope || typeof apiKey === 'string') return keyOf({ apiKey })
  const { records, policy } = scope.recorder
  const maySend = records || policy.mode === 'live' || policy.options.allowHosts !== undefined
  return maySend ? inScope({ ...scope, direct: true }, () => keyOf({ apiKey })) : 'none'
}
