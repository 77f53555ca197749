import * as z from 'zod/mini'
import type { ShownExample } from '../../judge/examples.js'
import type { Sample } from '../sample.js'
import { exampleMaterial } from './examples.js'
import { answerOf } from './material.js'

/** Two outputs, and which is the better. */
export interface PairwiseExample extends Sample {
  a: unknown
  b: unknown
  label: 'a' | 'b' | 'tie'
  /** Why that label is right. */
  reason?: string
}

/** @internal */
export function pairExamplesOption(): z.ZodMiniOptional<z.ZodMiniType<PairwiseExample[]>> {
  const output = z.custom((value) => value !== undefined, 'expected an output')
  const label = z.enum(['a', 'b', 'tie'])
  const reason = z.optional(z.string())
  return z.optional(z.array(z.looseObject({ a: output, b: output, label, reason })))
}

/** The examples for each order. They swap with the pair, so that they favour neither position. */
export async function pairExamples(
  examples: readonly PairwiseExample[],
  uses: readonly (keyof Sample)[],
): Promise<Record<'a' | 'b', ShownExample[]>> {
  const materials = await Promise.all(examples.map((one, i) => exampleMaterial(one, i, { uses })))
  const inOrder = (one: 'a' | 'b', other: 'a' | 'b'): ShownExample[] =>
    examples.map((example, i) => {
      const [first, second] = [one, other].map((side) =>
        answerOf(example[side], `examples[${i}].${side}`),
      )
      return {
        ...materials[i],
        data: { ...materials[i]?.data, first, second },
        label: { [one]: 'first', [other]: 'second' }[example.label] ?? 'tie',
        reason: example.reason?.trim() || undefined,
      }
    })
  return { a: inOrder('a', 'b'), b: inOrder('b', 'a') }
}
