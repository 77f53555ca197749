import * as z from 'zod/mini'
import { checkRecorded } from '../../judge/ask.js'
import type { Attachment } from '../../judge/attachment.js'
import type { EmbedFunction } from '../../judge/embed.js'
import { judgeName } from '../../judge/spec.js'
import { fields, type VerdictSchema } from '../../judge/verdict-schema.js'
import { judgeCall } from '../../replay/calls/judge.js'
import type { Judge, ModelChoice } from '../../replay/options/judge.js'

export type Vectors = readonly ArrayLike<number>[]

/** @internal The `embedder` option's schema. A malformed model throws its own, fuller, message. */
export function embedderOption<Embedder>(): z.ZodMiniCustom<Embedder> {
  const embeds = (value: unknown): boolean => !judgeName(value as Judge).startsWith('anthropic:')
  return z.custom<Embedder>(embeds, 'Anthropic has no embeddings; use another')
}

const cosineSchema: VerdictSchema<number> = {
  json: { type: 'number' },
  read(value, path) {
    if (typeof value === 'number' && Math.abs(value) <= 1) return value
    throw new Error(`${path} must be a number from -1 to 1`)
  },
}

/** The cosine between two embeddings, recorded as a verdict on `subject`. */
export async function cosineBetween(
  pair: readonly (string | Attachment)[],
  embedder: ModelChoice | EmbedFunction | undefined,
  { metric, subject, signal }: { metric: string; subject: object; signal?: AbortSignal },
): Promise<number> {
  const pinned = embedder === undefined ? undefined : judgeName(embedder as Judge)
  const { verdict } = await judgeCall({ metric, request: { subject }, pinned }, async () => {
    const { askCosine } = await import('../../judge/embed.js')
    return askCosine(embedder ?? 'openai:text-embedding-3-small', pair, signal)
  })
  return checkRecorded(metric, fields({ cosine: cosineSchema }), verdict).cosine
}
