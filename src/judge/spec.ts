import * as z from 'zod/mini'
import type { Judge, JudgeModel } from '../replay/options/judge.js'
import { FrozenEvalError } from '../run/error.js'
import { parseOptions } from '../run/options.js'

export type Provider = 'openai' | 'anthropic' | 'ollama'

/** A model as the user named it. `model` is the provider's own id. */
export interface Spec extends JudgeModel {
  provider: Provider
}

const forms =
  'Write openai:MODEL, anthropic:MODEL or ollama:MODEL, optionally followed by @http://HOST/PATH.'

export function parseSpec(judge: string | JudgeModel): Spec {
  const given = typeof judge === 'string' ? { model: judge } : parseModel(judge)
  // A model's id may hold "@" itself, so only "@http" starts the base URL.
  const [name = '', url] = given.model.trim().split(/@(?=https?:\/\/)(.*)/is)
  const [, provider, model] = /^(openai|anthropic|ollama):(\S+)$/.exec(name) ?? []
  // Read as part of the id, an address with no scheme would send the text to the default host.
  if (!model || /@(?:localhost|[\w.-]+:\d{2,5})(?:\/|$)/.test(model)) {
    const shown = /^[\w.:/-]{1,30}$/.test(name) ? `"${name}"` : 'The value given'
    throw new FrozenEvalError('usage', `${shown} does not name a judge. ${forms}`)
  }
  return { ...given, provider: provider as Provider, model, baseURL: given.baseURL ?? url }
}

function parseModel(judge: unknown): JudgeModel {
  const schema = z.strictObject({
    model: z.string(),
    baseURL: z.optional(z.string()),
    apiKey: z.optional(z.string()),
    temperature: z.optional(z.number().check(z.gte(0))),
    maxTokens: z.optional(z.int().check(z.gte(1))),
  })
  return parseOptions('judge', schema, judge)
}

/** `provider:model`, or `custom`: what a cassette knows a judge by. Throws if it is malformed. */
export function judgeName(judge: Judge): string {
  if (typeof judge === 'function') return 'custom'
  const { provider, model } = parseSpec(judge)
  return `${provider}:${model}`
}
