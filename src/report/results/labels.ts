import { existsSync, readFileSync } from 'node:fs'
import * as z from 'zod/mini'
import { sha256 } from '../../cassette/format/media.js'
import { parseVersioned } from '../../cassette/format/versioned.js'
import { shownPath, writeWhole } from '../../cassette/store/store.js'
import { titleOf } from './figures.js'
import type { Results, RunRecord } from './results.js'

export const labelsName = 'frozen-eval.labels.json'
const head = { format: 'frozen-eval/labels', version: 1 }

/** A person's verdict on one output. It holds for as long as the test gives that output. */
export interface Label {
  key: string
  test: string
  input?: string
  output: string
  passed: boolean
  note?: string
}

export function readLabels(file: string): Label[] {
  if (!existsSync(file)) return []
  const note = z.optional(z.string())
  const label = z.object({
    key: z.string(),
    test: z.string(),
    input: note,
    output: z.string(),
    passed: z.boolean(),
    note,
  })
  const kind = {
    ...head,
    schema: z.object({ labels: z.array(label) }),
    remedy: 'Restore it from git.',
  }
  return parseVersioned(readFileSync(file, 'utf8'), shownPath(file), kind).labels
}

export function writeLabels(file: string, labels: Label[]): void {
  writeWhole(
    file,
    `${JSON.stringify({ ...head, labels: labels.toSorted((a, b) => (a.key < b.key ? -1 : 1)) }, null, 2)}\n`,
  )
}

/** Every distinct output of a run of the suite, with the run that gave it. */
export function outputsOf({ tests }: Results): (Omit<Label, 'passed'> & { run: RunRecord })[] {
  const all = tests.flatMap((test) =>
    test.runs.flatMap((run) => {
      const { input, output } = run
      if (output === undefined) return []
      return [
        {
          key: sha256(JSON.stringify([test.id, input, output])).slice(0, 16),
          test: titleOf(test),
          input,
          output,
          run,
        },
      ]
    }),
  )
  return [...new Map(all.map((one) => [one.key, one])).values()]
}
