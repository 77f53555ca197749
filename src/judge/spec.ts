import * as z from 'zod/mini'
import {
  isSdkModel,
  type Judge,
  type JudgeModel,
  type ModelChoice,
  type Sampling,
  type SdkModel,
} from '../replay/options/judge.js'
import { FrozenEvalError } from '../run/error.js'
import { parseOptions } from '../run/options.js'

export type Provider = 'openai' | 'anthropic' | 'google' | 'ollama'

/** A model as the user named it. `model` is the provider's own id. */
export interface Spec extends JudgeModel {
  provider: Provider
}

export type ClientKind = 'openai' | 'anthropic' | 'google' | 'bedrock'

/** A user's choice of model, checked. `name` is what a cassette knows it by. */
export type Choice = Sampling & { name: string } & (
    | { kind: 'named'; spec: Spec }
    | { kind: 'sdk'; model: SdkModel }
    | { kind: ClientKind; client: object; model: string }
  )

const forms =
  'Write openai:MODEL, anthropic:MODEL, google:MODEL or ollama:MODEL, optionally followed by ' +
  '@http://HOST/PATH.'

/** `provider:model`, or `custom`: what a cassette knows a judge by. Throws if it is malformed. */
export function judgeName(judge: Judge): string {
  return typeof judge === 'function' ? 'custom' : parseChoice(judge).name
}

export function parseChoice(given: ModelChoice): Choice {
  if (isSdkModel(given)) return sdkChoice({ model: given })
  const parts = Object(given) as { client?: unknown; model?: unknown }
  if (isSdkModel(parts.model)) return sdkChoice(parts)
  if ('client' in parts) return clientChoice(parts)
  if (clientKind(parts)) {
    throw new FrozenEvalError('usage', 'A client is a judge only with a model: { client, model }.')
  }
  const spec = parseSpec(given as string | JudgeModel)
  const { provider, model, temperature, maxTokens } = spec
  return { kind: 'named', spec, name: `${provider}:${model}`, temperature, maxTokens }
}

export function parseSpec(judge: string | JudgeModel): Spec {
  const given = typeof judge === 'string' ? { model: judge } : parseModel(judge)
  // A model's id may hold "@" itself, so only "@http" starts the base URL.
  const [name = '', url] = given.model.trim().split(/@(?=https?:\/\/)(.*)/is)
  const [, provider, model] = /^(openai|anthropic|google|ollama):(\S+)$/.exec(name) ?? []
  // Read as part of the id, an address with no scheme would send the text to the default host.
  if (!model || /@(?:localhost|[\w.-]+:\d{2,5})(?:\/|$)/.test(model)) {
    const shown = /^[\w.:/-]{1,30}$/.test(name) ? `"${name}"` : 'The value given'
    throw new FrozenEvalError('usage', `${shown} does not name a judge. ${forms}`)
  }
  return { ...given, provider: provider as Provider, model, baseURL: given.baseURL ?? url }
}

function withSampling<Shape extends z.core.$ZodLooseShape>(shape: Shape) {
  return z.strictObject({
    ...shape,
    temperature: z.optional(z.number().check(z.gte(0))),
    maxTokens: z.optional(z.int().check(z.gte(1))),
  })
}

function parseModel(judge: unknown): JudgeModel {
  const isKey = (key: unknown): boolean => typeof key === 'string' || typeof key === 'function'
  const schema = withSampling({
    model: z.string(),
    baseURL: z.optional(z.string()),
    apiKey: z.optional(z.custom<JudgeModel['apiKey']>(isKey, 'expected text or a function')),
  })
  return parseOptions('judge', schema, judge)
}

function sdkChoice(given: object): Choice {
  const parsed = parseOptions('judge', withSampling({ model: z.custom<SdkModel>() }), given)
  const { specificationVersion, provider, modelId } = parsed.model
  if (!/^v[234]$/.test(specificationVersion)) {
    throw new FrozenEvalError(
      'usage',
      `The judge ${modelId} follows ${specificationVersion} of the AI SDK's model specification. ` +
        'Use a provider package for AI SDK 5, 6 or 7 (v2, v3 or v4).',
    )
  }
  // "openai.chat" and "openai.responses" are two routes to one model.
  return { ...parsed, kind: 'sdk', name: `${String(provider).split('.')[0]}:${modelId}` }
}

function clientChoice(given: { client?: unknown }): Choice {
  const kind = clientKind(given.client)
  if (!kind) {
    throw new FrozenEvalError(
      'usage',
      "The judge's client must be an OpenAI, AzureOpenAI, Anthropic, AnthropicBedrock, " +
        'AnthropicVertex, GoogleGenAI or BedrockRuntimeClient. For any other, write a function.',
    )
  }
  const schema = withSampling({
    client: z.custom<{ deploymentName?: string }>(),
    model: z.string().check(z.minLength(1)),
  })
  const parsed = parseOptions('judge', schema, given)
  // An Azure client that was given a deployment sends everything there, whatever the model.
  return { ...parsed, kind, name: `${kind}:${parsed.client.deploymentName || parsed.model}` }
}

/** By shape, so that no SDK is loaded, and a wrapped client or a look-alike counts too. */
function clientKind(client: unknown): ClientKind | undefined {
  const at = (...path: string[]): unknown => path.reduce((part, key) => Object(part)[key], client)
  if (at('chat', 'completions', 'create') || at('embeddings', 'create')) return 'openai'
  if (at('messages', 'create')) return 'anthropic'
  if (at('models', 'generateContent')) return 'google'
  return at('config', 'serviceId') === 'Bedrock Runtime' ? 'bedrock' : undefined
}
