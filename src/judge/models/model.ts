import type { PricedCall } from '../../providers/price.js'
import type { Sampling } from '../../replay/options/judge.js'
import type { Content, Link } from '../attachment.js'

/** One question for a model. */
export interface Query extends Sampling {
  system: string
  prompt: string
  /** JSON Schema of the verdict. */
  schema: Record<string, unknown>
  files: readonly (Content | Link)[]
  signal: AbortSignal
}

/** What a model answered. */
export interface Completion {
  text: string
  /** Why it stopped, if that was before it had finished. */
  stopped?: 'cut off' | 'refused' | 'filtered' | 'broken off'
  bill: PricedCall
  /** The reply shows that Ollama wrote it, wherever that is served. */
  ollama?: boolean
}

export interface Embeddings {
  vectors: unknown
  bill: PricedCall
}

/** A text, or an image. */
export type Embeddable = string | Content

/** What every kind of model comes down to. */
export interface Model {
  /** Where it is, if that is known. */
  url?: string
  /** It is known to be served by Ollama, before any reply. */
  ollama?: boolean
  ask(query: Query): Promise<Completion>
  embed(items: readonly Embeddable[], signal: AbortSignal): Promise<Embeddings>
}

/** The model's API has no place for a file of this kind, so nothing is sent. */
export class Unsupported extends Error {}

export function textsOnly(items: readonly Embeddable[]): string[] {
  if (items.every((item) => typeof item === 'string')) return [...items]
  throw new Unsupported('embeds only text. Use an embedder that takes images, or a function')
}
