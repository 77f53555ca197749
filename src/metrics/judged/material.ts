import { type LoadedImage, loadImage } from '../../judge/image.js'
import { FrozenEvalError } from '../../run/error.js'
import { checkAnswer } from '../answer.js'
import type { Subject } from '../metric.js'
import type { Sample } from '../sample.js'
import { textOf } from '../text-of.js'

/** What a judge is shown. It is also what a recorded verdict is matched on. */
export interface Material {
  data: Record<string, unknown>
  lists?: Record<string, readonly string[]>
  images?: readonly LoadedImage[]
}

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
  'images',
] as const

/** Those of `shown` that the subject has. */
export async function materialOf(
  subject: Partial<Subject>,
  shown: readonly Field[],
): Promise<Material> {
  const material: Material = { data: {} }
  for (const field of sampleFields.filter((one) => shown.includes(one))) {
    const value = subject[field]
    if (value === undefined) continue
    if (field === 'images') material.images = await Promise.all([value].flat().map(loadImage))
    else if (field === 'context') material.lists = { context: passagesOf(subject) }
    else material.data[field] = jsonOf(value)
  }
  if (shown.includes('output')) material.data.output = answerOf(subject.output, 'The output')
  return material
}

export function passagesOf({ context }: Sample): string[] {
  return [context ?? []].flat().map(textOf)
}

export function answerOf(value: unknown, what: string): unknown {
  checkAnswer(value, what)
  if (!ArrayBuffer.isView(value)) return jsonOf(value)
  throw new FrozenEvalError(
    'usage',
    `${what} is bytes. To show a judge an image, put it in "images".`,
  )
}

/** An object stays one, so that the order of its keys is no part of the match. */
export function jsonOf(value: unknown): unknown {
  return typeof value === 'object' && value !== null ? JSON.parse(textOf(value)) : textOf(value)
}
