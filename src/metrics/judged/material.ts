import {
  type Attachment,
  type FileField,
  fileFields,
  loadAttachment,
} from '../../judge/attachment.js'
import type { Material } from '../../judge/shown.js'
import { FrozenEvalError } from '../../run/error.js'
import { checkAnswer } from '../answer.js'
import { cellOf } from '../list-fields.js'
import type { Subject } from '../metric.js'
import type { Sample } from '../sample.js'
import { textOf } from '../text-of.js'
import { holdsFiles } from './holds-files.js'

export type Field = keyof Sample | 'output'

/** In the order that a judge reads them. */
export const sampleFields = [
  'history',
  'input',
  'context',
  'expected',
  'toolCalls',
  'expectedTools',
  'metadata',
  ...fileFields,
] as const

/** Those of `shown` that the subject has. `owner` goes before a file's name in an error. */
export async function materialOf(
  subject: Partial<Subject>,
  shown: readonly Field[],
  owner = '',
): Promise<Material> {
  const material: Material = { data: {} }
  const files: Promise<Attachment>[] = []
  if (shown.includes('expected')) checkExpected(subject)
  const output = shown.includes('output') ? { output: answerOf(subject.output, 'The output') } : {}
  for (const field of sampleFields.filter((one) => shown.includes(one))) {
    const value = subject[field]
    if (value === undefined) continue
    if (isFileField(field)) {
      const load = (file: unknown, i: number) =>
        loadAttachment(field, file, `${owner}${field}[${i}]`)
      files.push(...[value].flat().map(load))
      continue
    }
    if (field === 'context') material.lists = { context: passagesOf(subject) }
    else material.data[field] = jsonOf(value)
    const cell = cellOf(value)
    if (cell) material.former = { ...material.former, [field]: field === 'context' ? [cell] : cell }
  }
  return { ...material, data: { ...material.data, ...output }, files: await Promise.all(files) }
}

export function isFileField(field: string): field is FileField {
  return fileFields.includes(field as FileField)
}

export function isBlank(value: unknown): boolean {
  return typeof value === 'string' && value.trim() === ''
}

/** A judge is told that the reference is right, and any answer agrees with a blank one. */
export function checkExpected({ expected }: Sample): void {
  if (!isBlank(expected)) return
  throw new FrozenEvalError(
    'usage',
    '"expected" is blank, so there is nothing to set the output against. Fill it in, or leave it ' +
      'out if the metric can do without.',
  )
}

/** The fields that a rubric shows. If it merely uses "documents" or "audio", they must be files. */
export function shownBy(
  {
    needs = [],
    needsOneOf = [],
    uses = [],
  }: Partial<Record<'needs' | 'needsOneOf' | 'uses', readonly Field[]>>,
  sample: Sample,
): Field[] {
  const wanted = (field: Field): boolean =>
    (field !== 'audio' && field !== 'documents') || holdsFiles(sample[field])
  return [...needs, ...needsOneOf, ...uses.filter(wanted)]
}

export function passagesOf({ context }: Sample): string[] {
  return [context ?? []].flat().map(textOf)
}

export function answerOf(value: unknown, what: string): unknown {
  checkAnswer(value, what)
  if (!ArrayBuffer.isView(value)) return jsonOf(value)
  throw new FrozenEvalError(
    'usage',
    `${what} is bytes. To show a judge a file, put it in "images", "audio" or "documents".`,
  )
}

/** An object stays one, so that the order of its keys is no part of the match. */
export function jsonOf(value: unknown): unknown {
  return typeof value === 'object' && value !== null ? JSON.parse(textOf(value)) : textOf(value)
}
