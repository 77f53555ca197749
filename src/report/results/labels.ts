import { existsSync, readFileSync } from 'node:fs'
import * as z from 'zod/mini'
import { sha256 } from '../../cassette/format/media.js'
import { conflictMarker } from '../../cassette/format/syntax-error.js'
import { parseVersioned } from '../../cassette/format/versioned.js'
import { shownPath } from '../../cassette/store/store.js'
import { writeWhole } from '../../cassette/store/write-whole.js'
import { clip } from '../../run/printable.js'
import { withLock } from '../labels/lock.js'
import { longText } from './digest.js'
import { titleOf } from './figures.js'
import type { Results, RunRecord, TestResult } from './results.js'

export const labelsName = 'frozen-eval.labels.json'
const head = { format: 'frozen-eval/labels', version: 1 }

/** A person's verdict on one output. It holds for as long as the test gives that output. */
export interface Label {
  key: string
  /** A digest of an input or output too long for `key` and the fields here, which see its start. */
  whole?: string
  test: string
  input?: string
  output: string
  passed: boolean
  note?: string
}

/** One suite under one variant. With no field set: the tests outside any suite. */
export interface GroupName {
  file?: string
  project?: string
  suite?: string
  variant?: string
}

/** A random sample of a group's outputs: the first `size` of `order`. */
export interface Draw extends GroupName {
  drawnAt: string
  size: number
  /** The exact key of every output that it was drawn from, shuffled. */
  order: string[]
  /** For each of `order`, 1 if it passed when the sample was drawn, else 0. */
  verdicts: string
}

/** What the labels file holds. A label that is in no sample counts as hand-picked. */
export interface Labels {
  labels: Label[]
  samples: Draw[]
}

/** An output that can be labelled, with the test and the run that gave it. */
export interface Output extends Omit<Label, 'passed' | 'note'> {
  result: TestResult
  run: RunRecord
}

export function readLabels(file: string): Labels {
  return existsSync(file)
    ? parseLabels(readFileSync(file, 'utf8'), shownPath(file))
    : { labels: [], samples: [] }
}

export function parseLabels(source: string, name: string): Labels {
  const text = z.optional(z.string())
  const label = z.object({
    key: z.string(),
    whole: text,
    test: z.string(),
    input: text,
    output: z.string(),
    passed: z.boolean(),
    note: text,
  })
  const draw = z
    .object({
      ...{ file: text, project: text, suite: text, variant: text },
      drawnAt: z.string(),
      size: z.int().check(z.gte(1)),
      order: z.array(z.string()),
      verdicts: z.string().check(z.regex(/^[01]+$/)),
    })
    .check(
      z.refine(
        ({ order, verdicts }) => order.length === verdicts.length,
        'needs one verdict for each output',
      ),
    )
  const kind = {
    ...head,
    schema: z.object({ labels: z.array(label), samples: z.optional(z.array(draw)) }),
    remedy: conflictMarker.test(source)
      ? "It has a merge conflict. To keep both sides' labels, run: npx frozen-eval merge"
      : 'Restore it from git.',
  }
  const { labels, samples = [] } = parseVersioned(source, name, kind)
  return { labels, samples }
}

/** Changes the file as it is now, under a lock, so that another writer's labels are kept. */
export function updateLabels(file: string, change: (now: Labels) => Labels): Labels {
  return withLock(file, () => {
    const { labels, samples } = change(readLabels(file))
    writeWhole(file, formatLabels({ labels, samples }))
    return { labels: byKey(labels), samples }
  })
}

const byKey = (labels: Label[]): Label[] => labels.toSorted((a, b) => (a.key < b.key ? -1 : 1))

export function formatLabels({ labels, samples }: Labels): string {
  const content = { ...head, labels: byKey(labels), ...(samples.length > 0 && { samples }) }
  return `${JSON.stringify(content, null, 2)}\n`
}

export const isLabelsText = (text: string): boolean =>
  text.slice(0, 200).includes(`"${head.format}"`)

/** Adds or changes the label of one output. With no verdict, removes it. */
export function setLabel(
  file: string,
  { key, whole, test, input, output }: Omit<Label, 'passed' | 'note'>,
  verdict: Pick<Label, 'passed' | 'note'> | undefined,
): Labels {
  const added = verdict
    ? [{ key, whole, test, input, output, passed: verdict.passed, note: verdict.note || undefined }]
    : []
  return updateLabels(file, ({ labels, samples }) => ({
    labels: [...labels.filter((label) => label.key !== key), ...added],
    samples,
  }))
}

/** One for each of a test's runs that has an output. Trials that agree share a key. */
export function outputsOfTest(result: TestResult): Output[] {
  return result.runs.flatMap((run) => {
    const { input, output } = run
    if (output === undefined) return []
    const digest = (...texts: unknown[]): string => sha256(JSON.stringify(texts)).slice(0, 16)
    // An id that the app makes anew on each replay must not make it another output.
    const { inputThen, outputThen, long } = run
    const start = (text?: string): string | undefined => text && clip(text, longText)
    const key = digest(result.id, start(inputThen) ?? input, start(outputThen) ?? output)
    const whole =
      long &&
      digest(long.input && (inputThen ?? long.input), long.output && (outputThen ?? long.output))
    return [{ key, whole, test: titleOf(result), input, output, result, run }]
  })
}

/** Changes with any part of a long output. A sample knows its outputs by this. */
export function exactKey({ key, whole }: Pick<Label, 'key' | 'whole'>): string {
  return whole ? `${key}-${whole}` : key
}

/** Finds an output's label. One with no `whole` holds for any output that starts the same. */
export function labelFinder(labels: Label[]): (output: Output) => Label | undefined {
  const known = new Map(labels.map((label) => [exactKey(label), label]))
  return (output) => known.get(exactKey(output)) ?? known.get(output.key)
}

/** The input and output at the length that a person should read. */
export function readable({ input, output, run }: Output): Pick<Output, 'input' | 'output'> {
  return { input: run.long?.input ?? input, output: run.long?.output ?? output }
}

/** Every distinct output of a run of the tests. */
export function outputsOf({ tests }: Pick<Results, 'tests'>): Output[] {
  return [...new Map(tests.flatMap(outputsOfTest).map((one) => [one.key, one])).values()]
}
