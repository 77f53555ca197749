import { mean } from './mean.js'

export interface LabelScore {
  label: string
  precision: number
  recall: number
  f1: number
  /** How many answers should have had this label. */
  support: number
}

export interface Classification {
  labels: LabelScore[]
  /** The plain mean of the labels' F1. */
  macroF1: number
  /** A row for each right label and a column for each given one, in the order of `labels`. */
  confusion: number[][]
  /** For each right label, how many answers were none of the labels. */
  other: number[]
}

export interface Answer {
  expected: string
  given: string | null
}

/**
 * As scikit-learn's `precision_recall_fscore_support` and `confusion_matrix` with `labels` given:
 * a ratio with nothing to divide by is 0, and a label that never occurs still counts in the mean.
 */
export function classify(labels: readonly string[], answers: Iterable<Answer>): Classification {
  const places = new Map<string | null, number>(labels.map((label, i) => [label, i]))
  // The last row and column hold what is none of the labels.
  const outside = labels.length
  const counts = Array.from({ length: outside + 1 }, () => new Array<number>(outside + 1).fill(0))
  for (const { expected, given } of answers) {
    const row = counts[places.get(expected) ?? outside] as number[]
    const column = places.get(given) ?? outside
    row[column] = (row[column] as number) + 1
  }
  const scores = labels.map((label, i): LabelScore => {
    const row = counts[i] as number[]
    const right = row[i] as number
    const support = row.reduce((total, count) => total + count, 0)
    const chosen = counts.reduce((total, each) => total + (each[i] as number), 0)
    return {
      label,
      precision: ratio(right, chosen),
      recall: ratio(right, support),
      f1: ratio(2 * right, support + chosen),
      support,
    }
  })
  const known = counts.slice(0, outside)
  return {
    labels: scores,
    macroF1: mean(scores.map(({ f1 }) => f1)),
    confusion: known.map((row) => row.slice(0, outside)),
    other: known.map((row) => row[outside] as number),
  }
}

function ratio(part: number, whole: number): number {
  return whole === 0 ? 0 : part / whole
}
