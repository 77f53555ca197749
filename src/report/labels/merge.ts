import { isDeepStrictEqual } from 'node:util'
import { FrozenEvalError } from '../../run/error.js'
import type { Draw, Label, Labels } from '../results/labels.js'

/** Three-way, by output. Throws if the two sides gave one output different verdicts. */
export function mergeLabels(base: Labels | undefined, ours: Labels, theirs: Labels): Labels {
  const sides = [base, ours, theirs]
  const labels = threeWay(
    sides.map((side) => side?.labels ?? []),
    ({ key }) => key,
    bothLabels,
  )
  const samples = threeWay(
    sides.map((side) => side?.samples ?? []),
    ({ size: _, ...draw }) => JSON.stringify(draw),
    (a, b): Draw => (a.size < b.size ? b : a),
  )
  return { labels, samples: samples.sort((a, b) => a.drawnAt.localeCompare(b.drawnAt)) }
}

function bothLabels(ours: Label, theirs: Label): Label {
  if (ours.passed !== theirs.passed || ours.whole !== theirs.whole) {
    throw new FrozenEvalError(
      'input',
      `both branches labelled ${ours.test}, and differently. Settle that label on one of them, and merge again`,
    )
  }
  const notes = new Set([ours.note, theirs.note].filter(Boolean))
  return { ...ours, note: [...notes].join('\n') || undefined }
}

/** Each item comes from the side that changed it. One that was changed outlives its removal. */
function threeWay<Item>(
  sides: Item[][],
  idOf: (item: Item) => string,
  both: (ours: Item, theirs: Item) => Item,
): Item[] {
  const maps = sides.map((items) => new Map(items.map((item) => [idOf(item), item])))
  return [...new Set(maps.flatMap((map) => [...map.keys()]))].flatMap((id): Item[] => {
    const [before, ours, theirs] = maps.map((map) => map.get(id))
    if (isDeepStrictEqual(ours, before)) return theirs ? [theirs] : []
    if (isDeepStrictEqual(theirs, before)) return ours ? [ours] : []
    const kept = ours && theirs ? both(ours, theirs) : (ours ?? theirs)
    return kept ? [kept] : []
  })
}
