import { existsSync } from 'node:fs'
import { shownPath } from '../cassette/store/store.js'
import { loadDataset } from '../dataset/load.js'
import { writeDataset } from '../dataset/write.js'
import { isExample, withoutSecrets } from '../metrics/judged/examples.js'
import type { Example } from '../metrics/sample.js'
import { textOf } from '../metrics/text-of.js'
import { clip } from '../run/printable.js'
import { misuse } from './flags.js'
import type { Case } from './labelled-rows.js'

/** A row on which the judge and the person differ. `label` is the person's side. */
export interface Disagreement extends Case {
  label: string
}

const shownInFull = 10

export function describeDisagreements(all: Disagreement[]): string[] {
  if (all.length === 0) return []
  const line = (name: string, value: unknown): string[] =>
    value === undefined || value === ''
      ? []
      : [`    ${name.padEnd(6)}  ${clip(textOf(value).replace(/\s+/g, ' '), 160)}`]
  const entries = all.slice(0, shownInFull).flatMap(({ title, sample, label, ...row }) => {
    const verdict = typeof row.judge === 'number' ? Number(row.judge.toFixed(2)) : row.judge
    return [
      `  ${clip(title.replace(/\s+/g, ' '), 160)}`,
      ...line('Input', sample.input),
      ...line('Output', sample.output),
      ...line('Human', [label, row.note].filter(Boolean).join(': ')),
      ...line('Judge', [String(verdict), row.reason].filter(Boolean).join(': ')),
    ]
  })
  const rest = all.length - shownInFull
  const more = rest > 0 ? [`  and ${rest} more (--json lists all)`] : []
  return ['', `Disagreements: ${all.length}`, ...entries, ...more]
}

export function examplesIn(file: string): Example[] {
  return loadDataset<Example>(file)
}

/** Adds them to the file, whose examples may have been edited and so are kept. Says what it did. */
export function writeExamples(file: string, all: Disagreement[]): string {
  if (all.some(({ sample }) => sample.output === undefined))
    misuse('An example needs its output. Name the column: --column output=NAME')
  // As written, with no id: one derived from the content would go stale when a reason is edited.
  const examples: Example[] = existsSync(file) ? rowsAsWritten(file) : []
  const before = examples.length
  for (const { sample, label, note } of all) {
    const example = { ...sample, output: sample.output, label, reason: note ?? '' }
    if (!isExample(examples, example)) examples.push(withoutSecrets(example) as Example)
  }
  const added = examples.slice(before)
  if (added.length === 0) return `No new example for ${shownPath(file)}.`
  writeDataset(file, examples)
  const bare = added.filter(({ reason }) => !reason).length
  const advice =
    bare > 0 ? ` Fill in the ${bare} with no reason: it is what a judge learns from.` : ''
  return `Examples added to ${shownPath(file)}: ${added.length}.${advice}`
}

function rowsAsWritten(file: string): Example[] {
  const derived = /-[\da-f]{10}(?:-\d+)?$/
  return loadDataset<Example>(file).map(({ id, ...row }) =>
    derived.test(id) ? row : { id, ...row },
  )
}
