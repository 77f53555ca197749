import stableStringify from 'fast-json-stable-stringify'
import * as z from 'zod/mini'
import { type Json, mapStrings } from '../../cassette/format/json.js'
import { digestOf } from '../../cassette/format/media.js'
import { scrub } from '../../cassette/secrets/finder.js'
import { anyMark } from '../../cassette/secrets/marks.js'
import { fileFields } from '../../judge/attachment.js'
import type { ShownExample } from '../../judge/examples.js'
import type { Material } from '../../judge/shown.js'
import { FrozenEvalError } from '../../run/error.js'
import { withLists } from '../list-fields.js'
import type { Example, Sample } from '../sample.js'
import { textOf } from '../text-of.js'
import { type Field, isBlank, jsonOf, materialOf, shownBy } from './material.js'

type Shows = Parameters<typeof shownBy>[0]

interface Taught extends Shows {
  name: string
  choices: Readonly<Record<string, number>>
  ignoresOutput?: boolean
}

/** Loose, so that the rows of a dataset will do. */
export function examplesOption() {
  const example = z.looseObject({ reason: z.nullish(z.string()) })
  return z.optional(z.array(example))
}

/** Checks the examples at once. The function gives them as shown, and reads their files only once. */
export function lessonsOf(
  examples: readonly Example[],
  metric: Taught,
  threshold: number,
): () => Promise<ShownExample[]> {
  const labels = examples.map(({ output, label }, i) => {
    const fail = (problem: string): never => {
      throw new FrozenEvalError('usage', `${metric.name}: examples[${i}] ${problem}.`)
    }
    if (output === undefined && !metric.ignoresOutput) fail('needs an "output"')
    const known = [...Object.keys(metric.choices), 'pass', 'fail'].map((one) => `"${one}"`)
    return (
      labelText(label, metric.choices, threshold) ??
      fail(`has the label ${JSON.stringify(label)}, but the labels are ${known.join(', ')}`)
    )
  })
  const show = async (example: Example, i: number): Promise<ShownExample> => {
    const material = await exampleMaterial(
      example,
      i,
      metric,
      metric.ignoresOutput ? [] : ['output'],
    )
    return { ...material, label: labels[i] as string, reason: example.reason?.trim() || undefined }
  }
  let shown: Promise<ShownExample[]> | undefined
  return () => (shown ??= Promise.all(examples.map(show)))
}

/** The fields of an example that the metric shows. An empty cell is a field that it does not have. */
export function exampleMaterial(
  example: Sample,
  index: number,
  shows: Shows,
  more: readonly Field[] = [],
): Promise<Material> {
  const sample = withLists(example)
  const has = (field: Field): boolean => {
    const value = sample[field as keyof Sample]
    return value !== null && !isBlank(value)
  }
  const shown = shownBy(shows, sample).filter(has)
  return materialOf(sample, [...shown, ...more], `examples[${index}].`)
}

/** A choice as it is. Pass or fail, with the choices that it stands for at this threshold. */
function labelText(
  label: unknown,
  choices: Taught['choices'],
  threshold: number,
): string | undefined {
  const names = Object.keys(choices)
  const said = String(label).trim().toLowerCase()
  const choice =
    names.find((name) => name === label) ?? names.find((name) => name.toLowerCase() === said)
  if (choice !== undefined && typeof label !== 'boolean') return choice
  if (!/^(?:pass|true|fail|false)$/.test(said)) return undefined
  const passes = said === 'pass' || said === 'true'
  const meant = names.filter((name) => (choices[name] as number) >= threshold === passes)
  const hint =
    meant.length > 0 ? ` (${meant.map((name) => JSON.stringify(name)).join(' or ')})` : ''
  return `${passes ? 'pass' : 'fail'}${hint}`
}

/** Whether the judge has been told this case's label: the same output, for the same input and files. */
export function isExample(
  examples: readonly Example[] | undefined,
  sample: Sample & { output: unknown },
): boolean {
  return (examples ?? []).some((given) => {
    const example = withLists(given)
    const shared = (['output', 'input', ...fileFields] as const).filter(
      (field) =>
        (field === 'output' || !isBlank(example[field] ?? '')) &&
        example[field] !== undefined &&
        sample[field] !== undefined,
    )
    return shared.length > 0 && shared.every((field) => same(example[field], sample[field]))
  })
}

/** An output that is pasted or read from a cell seldom keeps its line ends. */
const evenlySpaced = (text: string): string => text.trim().replace(/\s+/g, ' ')

export function withoutSecrets(value: unknown): unknown {
  return mapStrings(jsonOf(value) as Json, (text) => scrub(text))
}

function same(a: unknown, given: unknown): boolean {
  const b = !ArrayBuffer.isView(a) && anyMark.test(textOf(a)) ? withoutSecrets(given) : given
  // `calibrate` writes examples from the results, where data is JSON text and a long text is clipped.
  if (typeof a === 'string' && !ArrayBuffer.isView(b)) {
    const clipped = a.length > 2000 && a.endsWith('…')
    const [one, other] = [a, textOf(b)].map(evenlySpaced) as [string, string]
    if (clipped ? other.startsWith(one.slice(0, -1)) : other === one) return true
  }
  const spelled = (value: unknown): string =>
    stableStringify(
      [value].flat().map((one) => (one instanceof Uint8Array ? digestOf(one) : jsonOf(one))),
    )
  return a === b || spelled(a) === spelled(b)
}
