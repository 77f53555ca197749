import { hasAnthropicProfile, hasAwsLogin, usesAzureTokens } from '../../providers/logins.js'
import { projectOptions } from './configure.js'

export const placeholderKey = 'frozen-eval-placeholder'

const awsCredentials = [
  'AWS_PROFILE',
  'AWS_BEARER_TOKEN_BEDROCK',
  'AWS_WEB_IDENTITY_TOKEN_FILE',
  'AWS_CONTAINER_CREDENTIALS_RELATIVE_URI',
  'AWS_CONTAINER_CREDENTIALS_FULL_URI',
  'AWS_SHARED_CREDENTIALS_FILE',
]

/** Each variable, with those that the same SDK would use in its place. */
const usualKeys: Record<string, string[]> = {
  OPENAI_API_KEY: [],
  ANTHROPIC_API_KEY: ['ANTHROPIC_AUTH_TOKEN', 'ANTHROPIC_PROFILE', 'ANTHROPIC_FEDERATION_RULE_ID'],
  AZURE_OPENAI_API_KEY: ['AZURE_OPENAI_AD_TOKEN'],
  AZURE_API_KEY: [],
  AI_GATEWAY_API_KEY: ['VERCEL_OIDC_TOKEN'],
  GEMINI_API_KEY: ['GOOGLE_API_KEY', 'GOOGLE_GENAI_USE_VERTEXAI'],
  GOOGLE_GENERATIVE_AI_API_KEY: [],
  GROQ_API_KEY: [],
  MISTRAL_API_KEY: [],
  OPENROUTER_API_KEY: [],
  DEEPSEEK_API_KEY: [],
  XAI_API_KEY: [],
  AWS_ACCESS_KEY_ID: awsCredentials,
  AWS_SECRET_ACCESS_KEY: awsCredentials,
}

/** For each variable, whether there is a login that its placeholder would hide. */
const logins: Record<string, () => boolean> = {
  ANTHROPIC_API_KEY: hasAnthropicProfile,
  AZURE_OPENAI_API_KEY: usesAzureTokens,
}

/** The variable's value, unless it is empty or one of our placeholders. */
export function realKey(name: string): string | undefined {
  const value = process.env[name]
  return value && !value.startsWith(placeholderKey) ? value : undefined
}

/**
 * SDKs refuse to start with no key, though a replay needs none. The placeholders sit on the
 * prototype of `process.env`: they show only while a variable is unset, so a `.env` loader, which
 * leaves set variables alone, still sets the real key, and no child process inherits them.
 */
export function installPlaceholderKeys(): void {
  const { placeholderKeys: more = [] } = projectOptions()
  if (more === false) return
  if (!Object.hasOwn(Object.getPrototypeOf(process.env), placeholderKey)) {
    const layer = Object.create(Object.getPrototypeOf(process.env), {
      [placeholderKey]: { value: undefined },
    })
    Object.setPrototypeOf(process.env, layer)
  }
  for (const name of [...Object.keys(usualKeys), ...more]) {
    // CI systems turn a secret that a fork may not see into an empty variable.
    if (process.env[name] === '') delete process.env[name]
    Object.defineProperty(Object.getPrototypeOf(process.env), name, {
      configurable: true,
      get: () => (wanted(name) ? `${placeholderKey}-${name}` : undefined),
      set(value: unknown) {
        const plain = { value: String(value), configurable: true, enumerable: true, writable: true }
        Object.defineProperty(process.env, name, plain)
      },
    })
  }
}

/** The placeholders in force, for a child process that runs under a cassette. */
export function placeholderKeys(): Record<string, string> {
  const names = [...Object.keys(usualKeys), ...(projectOptions().placeholderKeys || [])]
  const unset = names.filter((name) => !realKey(name) && wanted(name))
  return Object.fromEntries(unset.map((name) => [name, `${placeholderKey}-${name}`]))
}

function wanted(name: string): boolean {
  const { placeholderKeys: listed = [] } = projectOptions()
  if (listed === false) return false
  if (usualKeys[name]?.some((other) => Object.hasOwn(process.env, other) && process.env[other]))
    return false
  if (name.startsWith('AWS_')) return !hasAwsLogin()
  return listed.includes(name) || !logins[name]?.()
}

const placeholders = new RegExp(`${placeholderKey}-(\\w+)`, 'g')

/** Puts in the keys that were set after a client took its placeholder; `missing` names the rest. */
export function withRealKeys(text: string, missing: Set<string>): string {
  return text.replace(placeholders, (placeholder, name: string) => {
    // A signature was made with the AWS placeholders, so swapping one in would not help.
    const key = name.startsWith('AWS_') ? undefined : realKey(name)
    if (!key) missing.add(name)
    return key ?? placeholder
  })
}
