import { endpointOf } from '../endpoint.js'
import type { Choice } from '../spec.js'
import { sdkModel } from './ai-sdk.js'
import { clientAnthropic, namedAnthropic } from './anthropic.js'
import { clientBedrock } from './bedrock.js'
import { clientGoogle, namedGoogle } from './google.js'
import type { Model } from './model.js'
import { clientOpenAI, namedOpenAI } from './openai.js'

const named = {
  openai: namedOpenAI,
  ollama: namedOpenAI,
  anthropic: namedAnthropic,
  google: namedGoogle,
}

const clients = {
  openai: clientOpenAI,
  anthropic: clientAnthropic,
  google: clientGoogle,
  bedrock: clientBedrock,
}

/** A model that is ready to be asked. */
export interface OpenModel extends Model {
  /** `provider:model`. */
  name: string
  /** Calls to one server share its slots. */
  server: unknown
  /** The key, where we can see it, to keep it out of errors. */
  key?: unknown
}

export function openModel(choice: Choice): OpenModel {
  const open = (model: Model, key?: unknown): OpenModel => {
    const server = model.url ?? choice.name.split(':')[0]
    return { ...model, name: choice.name, server, key }
  }
  if (choice.kind === 'sdk') return open(sdkModel(choice.model))
  if (choice.kind !== 'named') {
    const { client, model } = choice
    return open(clients[choice.kind](client, model), Reflect.get(client, 'apiKey'))
  }
  const endpoint = endpointOf(choice.spec)
  return open(named[endpoint.provider](endpoint), endpoint.apiKey)
}
