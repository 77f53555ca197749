import { randomUUID } from 'node:crypto'
import { sha256 } from '../../cassette/format/media.js'
import { type Draw, exactKey, type Labels, type Output, updateLabels } from '../results/labels.js'
import { type Group, groupId } from './groups.js'

/** The share of a group that may change, or of a sample that may be skipped, at the cost of width. */
export const tolerance = 0.1
export const usualSampleSize = 50

/** Older samples serve other branches, and the whole suite after a filtered run. */
const drawsKept = 3

/** A sample, and how the outputs have changed since it was drawn. */
export interface Fit {
  draw: Draw
  added: string[]
  gone: string[]
  /** Too much has changed for it to speak for the outputs. */
  outdated: boolean
}

/** Of the group's samples that still hold, the last drawn; failing that, the last of all. */
export function sampleOf(group: Group, samples: readonly Draw[]): Fit | undefined {
  const keys = group.outputs.map(exactKey)
  const fits = samples
    .filter((draw) => groupId(draw) === groupId(group.name))
    .map((draw) => {
      const [added, gone] = [without(keys, draw.order), without(draw.order, keys)]
      const outdated = Math.max(added.length, gone.length) > tolerance * draw.order.length
      return { draw, added, gone, outdated }
    })
  return fits.findLast(({ outdated }) => !outdated) ?? fits.at(-1)
}

/** Keys repeat where trials gave the same output, so each is taken away once. */
function without(keys: string[], others: string[]): string[] {
  const left = new Map<string, number>()
  for (const key of others) left.set(key, (left.get(key) ?? 0) + 1)
  return keys.filter((key) => {
    const count = left.get(key) ?? 0
    left.set(key, count - 1)
    return count <= 0
  })
}

/** Gives each group a sample of at least `size`. One that still holds is kept, and only grows. */
export function drawSamples(
  file: string,
  groups: Group[],
  size = usualSampleSize,
  seed: string = randomUUID(),
): Labels {
  return updateLabels(file, ({ labels, samples }) => {
    const labelled = new Set(labels.map(exactKey))
    let kept = samples
    for (const group of groups.filter(({ outputs }) => outputs.length > 0)) {
      const fit = sampleOf(group, kept)
      if (fit && canBeFinished(fit, size, labelled)) {
        fit.draw.size = Math.min(Math.max(fit.draw.size, size), fit.draw.order.length)
        continue
      }
      const own = kept.filter((draw) => groupId(draw) === groupId(group.name))
      const dropped = own.slice(0, 1 - drawsKept)
      kept = [...kept.filter((draw) => !dropped.includes(draw)), drawFrom(group, size, seed)]
    }
    return { labels, samples: kept }
  })
}

/** An output that went before it had a label can never get one. */
function canBeFinished(
  { draw, gone, outdated }: Fit,
  size: number,
  labelled: Set<string>,
): boolean {
  const drawn = draw.order.slice(0, Math.max(draw.size, size))
  const lost = new Set(gone.filter((key) => !labelled.has(key)))
  return !outdated && drawn.filter((key) => lost.has(key)).length <= tolerance * drawn.length
}

function drawFrom({ name, outputs }: Group, size: number, seed: string): Draw {
  const shuffled = outputs
    .map((output, i) => ({ output, place: sha256(`${seed} ${i} ${output.key}`) }))
    .sort((a, b) => (a.place < b.place ? -1 : 1))
    .map(({ output }) => output)
  return {
    ...name,
    drawnAt: new Date().toISOString(),
    size: Math.min(size, shuffled.length),
    order: shuffled.map(exactKey),
    verdicts: shuffled.map(({ verdict }) => Number(verdict)).join(''),
  }
}

/** The outputs of the group's sample, labelled or not, in the order in which to ask about them. */
export function sampledOutputs(group: Group, { samples }: Labels): Output[] {
  const fit = sampleOf(group, samples)
  if (!fit || fit.outdated) return []
  const outputs = new Map(group.outputs.map((output) => [exactKey(output), output]))
  const drawn = new Set(fit.draw.order.slice(0, fit.draw.size))
  return [...drawn].flatMap((key) => outputs.get(key) ?? [])
}
