import type { JudgeAnswer } from '../replay/calls/judge.js'
import type { ModelChoice } from '../replay/options/judge.js'
import { type Content, type Link, urlOf } from './attachment.js'
import { fetched } from './download.js'
import { attempt, spendOf } from './live.js'
import type { Embeddable } from './models/model.js'
import { openModel } from './models/open.js'
import { parseChoice } from './spec.js'

/** Takes two texts, or `{ text }` and `{ image }` when one of the two is an image. */
export type EmbedFunction = (inputs: never, signal: AbortSignal) => unknown

/** Embeds two things. The verdict is their cosine: vectors would swamp a cassette. */
export async function askCosine(
  embedder: ModelChoice | EmbedFunction,
  pair: readonly (string | Content | Link)[],
  signal?: AbortSignal,
): Promise<JudgeAnswer> {
  const load = (own: AbortSignal): Promise<Embeddable[]> =>
    Promise.all(pair.map((one) => (typeof one === 'string' ? one : fetched(one, own))))
  if (typeof embedder === 'function') {
    const cosine = await attempt({ name: 'custom', server: embedder }, signal, async (own) =>
      cosineOf(await embedder(inputsOf(await load(own)) as never, own)),
    )
    return { verdict: { cosine }, judge: 'custom' }
  }
  const model = openModel(parseChoice(embedder))
  return attempt(model, signal, async (own) => {
    const { vectors, bill } = await model.embed(await load(own), own)
    const verdict = { cosine: cosineOf(vectors) }
    return { verdict, judge: model.name, ...spendOf(bill, model.ollama) }
  })
}

/** An image is never a bare string, which a function for texts would embed as a text. */
function inputsOf(things: Embeddable[]): unknown[] {
  if (things.every((one) => typeof one === 'string')) return things
  return things.map((one) => (typeof one === 'string' ? { text: one } : { image: urlOf(one) }))
}

function cosineOf(vectors: unknown): number {
  const pair = Array.isArray(vectors) && vectors.length === 2 ? vectors : []
  const [a = [], b = []] = pair.map((vector) => Array.from<number>(vector ?? []))
  if (a.length === 0 || a.length !== b.length || ![...a, ...b].every(Number.isFinite)) {
    throw new Error('two inputs must give two vectors of numbers, of the same length')
  }
  const dot = (x: number[], y: number[]): number =>
    x.reduce((total, value, i) => total + value * (y[i] as number), 0)
  const cosine = dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))
  if (!Number.isFinite(cosine)) throw new Error('a vector of zeros has no direction to compare')
  // Beyond this the digits are rounding, and could put the cosine above 1.
  return Number(cosine.toFixed(12))
}
