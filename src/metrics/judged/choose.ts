import type { Material } from '../../judge/shown.js'
import { fields, oneOf, text } from '../../judge/verdict-schema.js'
import type { Scored } from './judged.js'
import type { Ask } from './jury.js'
import { shared } from './wording.js'

/** A question, and what each answer to it scores. */
export interface Wording {
  question: string
  /** How to go about it, in order. */
  steps?: readonly string[]
  /** Each label that the judge may choose, with its score from 0 to 1. */
  choices: Readonly<Record<string, number>>
}

/** Asks for a reason and then a choice. `options` holds whatever in the wording is the user's. */
export async function choose(
  ask: Ask,
  wording: Wording,
  material: Material,
  options?: Record<string, unknown>,
): Promise<Scored & { details: { choice: string } }> {
  const schema = fields({ reason: text(), choice: oneOf(Object.keys(wording.choices)) })
  const system = systemText(wording, material, shared.choose)
  const { reason, choice } = await ask({ ...material, system, schema, options })
  const score = wording.choices[choice] as number
  return { score, reason: reason.trim() ? `${choice}: ${reason}` : choice, details: { choice } }
}

export function systemText(wording: Wording, { data, lists }: Material, closing: string): string {
  const { question, steps = [], choices } = wording
  const legend = Object.keys({ ...data, ...lists })
    .filter((tag) => shared.blocks[tag])
    .map((tag) => `- ${tag}: ${shared.blocks[tag]}`)
  const labels = Object.keys(choices).map((label) => JSON.stringify(label))
  const parts = [
    shared.role,
    legend.length > 0 ? ['The blocks:', ...legend].join('\n') : '',
    question,
    steps.map((step, i) => `${i + 1}. ${step}`).join('\n'),
    `The choices: ${labels.join(', ')}.`,
    closing,
  ]
  return parts.filter(Boolean).join('\n\n')
}
