import { costOf } from '../providers/price.js'
import type { JudgeAnswer } from '../replay/calls/judge.js'
import type { JudgeModel } from '../replay/options/judge.js'
import { judgeSettings } from '../replay/options/judge-settings.js'
import { endpointOf } from './endpoint.js'
import { attempt } from './live.js'
import { callOpenAI } from './openai.js'
import { judgeName, parseSpec } from './spec.js'

type Embed = (texts: string[], signal: AbortSignal) => unknown

/** Embeds two texts. The verdict is their cosine: vectors would swamp a cassette. */
export async function askCosine(
  embedder: string | JudgeModel | Embed,
  texts: string[],
  signal?: AbortSignal,
): Promise<JudgeAnswer> {
  if (typeof embedder === 'function') {
    const cosine = await attempt({ name: 'custom' }, embedder, signal, async (own) =>
      cosineOf(await embedder(texts, own)),
    )
    return { verdict: { cosine }, judge: 'custom' }
  }
  const endpoint = endpointOf(parseSpec(embedder))
  const name = judgeName(embedder)
  return attempt({ name, endpoint }, endpoint.baseURL, signal, async (own) => {
    const request = { model: endpoint.model, input: texts, encoding_format: 'float' as const }
    const reply = await callOpenAI(endpoint, own, (client) =>
      client.embeddings.create(request, { signal: own }),
    )
    const cosine = cosineOf(reply?.data?.map(({ embedding }) => embedding))
    const model = reply.model || endpoint.model
    const usage = { inputTokens: reply.usage?.prompt_tokens ?? undefined }
    const call = { model, url: endpoint.baseURL, api: 'openai-embeddings', usage }
    const costUsd = costOf(call, judgeSettings().prices)
    return { verdict: { cosine }, judge: name, model, usage, costUsd }
  })
}

function cosineOf(vectors: unknown): number {
  const pair = Array.isArray(vectors) && vectors.length === 2 ? vectors : []
  const [a = [], b = []] = pair.map((vector) => Array.from<number>(vector ?? []))
  if (a.length === 0 || a.length !== b.length || ![...a, ...b].every(Number.isFinite)) {
    throw new Error('two texts must give two vectors of numbers, of the same length')
  }
  const dot = (x: number[], y: number[]): number =>
    x.reduce((total, value, i) => total + value * (y[i] as number), 0)
  const cosine = dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))
  if (!Number.isFinite(cosine)) throw new Error('a vector of zeros has no direction to compare')
  // Beyond this the digits are rounding, and could put the cosine above 1.
  return Number(cosine.toFixed(12))
}
