import colors from 'picocolors'
import type { Classification } from '../../../stats/classification.js'
import { cell, grid } from './grid.js'

const labelsShown = 10
const matrixWidth = 60

/** Each label's figures, with the confusion matrix beside them where it fits a terminal. */
export function labelTable({ labels, confusion, other }: Classification, title: string): string[] {
  const anyOther = other.some(Boolean)
  const names = [...labels.map(({ label }) => cell(label, 24)), ...(anyOther ? ['(other)'] : [])]
  const fits = labels.length <= labelsShown
  // Where the names are too wide for its columns, the matrix refers to its rows by number.
  const numbered = fits && names.join('  ').length > matrixWidth
  const heads = names.map((name, i) => (numbered && i < labels.length ? String(i + 1) : name))
  const rows = labels.map(({ precision, recall, f1 }, i) => {
    const counts = [...(confusion[i] as number[]), ...(anyOther ? [other[i] as number] : [])]
    const given = fits
      ? counts.map((count) => (count === 0 ? colors.dim('.') : String(count)))
      : [commonestMistake(counts, i, names)]
    const name = `  ${numbered ? `${i + 1} ` : ''}${names[i]}`
    return { f1, cells: [name, ...[precision, recall, f1].map((x) => x.toFixed(2)), '', ...given] }
  })
  const shown = fits ? rows : rows.sort((a, b) => a.f1 - b.f1).slice(0, labelsShown)
  const head = [
    title,
    'precision',
    'recall',
    'F1',
    ...(fits ? ['given:', ...heads] : ['', 'mistaken for']),
  ]
  return [
    ...grid([head.map(colors.dim), ...shown.map(({ cells }) => cells)]),
    ...(fits ? [] : [`  and ${rows.length - labelsShown} more with an F1 as high or higher`]),
  ]
}

function commonestMistake(counts: number[], right: number, names: string[]): string {
  const wrong = counts.with(right, 0)
  const most = Math.max(...wrong)
  return most === 0 ? '' : `${names[wrong.indexOf(most)]} (${most})`
}
