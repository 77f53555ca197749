import { correctedRate, wilson } from '../../src/stats/index.js'

/** Numbers from 0 to 1 that are the same on every run. */
export function seeded(seed) {
  let state = seed
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return state / 2 ** 32
  }
}

/**
 * How often each 95% interval holds the people's rate, and its mean width. Each round takes new
 * rows from `rowsOf`, and hides the human label of all but a random few.
 */
export function coverage({ rowsOf, truth, labels, rounds, random }) {
  const held = { corrected: 0, raw: 0, labelsOnly: 0 }
  const width = { ...held }
  for (let round = 0; round < rounds; round++) {
    let wanted = labels
    const rows = rowsOf().map(({ judge, human }, i, all) => {
      const drawn = random() * (all.length - i) < wanted
      if (drawn) wanted--
      return { judge, human: drawn ? human : undefined }
    })
    const passes = (who) => rows.filter((row) => row[who]).length
    const intervals = {
      corrected: correctedRate(rows),
      raw: wilson(passes('judge'), rows.length),
      labelsOnly: wilson(passes('human'), labels),
    }
    for (const [name, { low, high }] of Object.entries(intervals)) {
      held[name] += Number(low <= truth + 1e-12 && truth <= high + 1e-12) / rounds
      width[name] += (high - low) / rounds
    }
  }
  return { held, width }
}

/** The cells of a row of the tables in docs/statistics.md. */
export const cellsOf = ({ held, width }) => [
  ...[held.corrected, held.raw].map((share) => `${(100 * share).toFixed(1)}%`),
  ...[width.corrected, width.labelsOnly].map((share) => (100 * share).toFixed(0)),
]
