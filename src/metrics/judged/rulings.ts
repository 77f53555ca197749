import type { Material } from '../../judge/shown.js'
import { fields, listOf, oneOf, text, type VerdictSchema } from '../../judge/verdict-schema.js'
import { excerpt } from '../excerpt.js'
import { systemText, type Wording } from './choose.js'
import { mean, type Scored } from './judged.js'
import type { Ask } from './jury.js'
import { shared } from './wording.js'

/** A question that is put about each item of a list. */
export interface ItemWording extends Wording {
  /** The tag that the items are shown under. */
  each: string
}

/** What the judge made of one claim, passage or instruction. */
export interface Ruling {
  text: string
  choice: string
  score: number
  reason: string
}

interface Said {
  id: string
  reason: string
  choice: string
}

/** One ruling for each item, in the items' order. Too few, too many or a repeat is an error. */
export async function ruleOnEach(
  ask: Ask,
  wording: ItemWording,
  items: readonly string[],
  material: Material,
  options?: Record<string, unknown>,
): Promise<Ruling[]> {
  if (items.length === 0) return []
  const shown = { ...material, lists: { ...material.lists, [wording.each]: items } }
  const ids = items.map((_, i) => String(i + 1))
  const schema = rulingsSchema(ids, Object.keys(wording.choices))
  const system = systemText(wording, shown, shared.ruleOnEach)
  const { rulings } = await ask({ ...shown, system, schema, options })
  return rulings.map(({ reason, choice }, i) => ({
    text: items[i] as string,
    choice,
    score: wording.choices[choice] as number,
    reason,
  }))
}

function rulingsSchema(ids: string[], labels: string[]): VerdictSchema<{ rulings: Said[] }> {
  const ruling = fields({ id: oneOf(ids), reason: text(), choice: oneOf(labels) })
  const loose = fields({ rulings: listOf(ruling) })
  return {
    json: loose.json,
    read(value, path) {
      const { rulings } = loose.read(value, path)
      const one = (id: string): Said => {
        const found = rulings.filter((said) => said.id === id)
        if (found.length === 1) return found[0] as Said
        throw new Error(
          `it gives ${rulings.length} rulings on ${ids.length} items, ` +
            `with ${found.length || 'none'} for id ${id}`,
        )
      }
      return { rulings: ids.map(one) }
    },
  }
}

/** The mean, with a reason such as "1 of 2 claims are supported." and then each that fell short. */
export function tally(rulings: Ruling[], what: string): Scored {
  const short = rulings.filter(({ score }) => score < 1)
  const lines = short.map(
    ({ text, choice, reason }) => `- ${choice}: ${JSON.stringify(excerpt(text, 200))} ${reason}`,
  )
  return {
    score: rulings.length > 0 ? mean(rulings.map(({ score }) => score)) : 0,
    reason: [`${rulings.length - short.length} of ${rulings.length} ${what}.`, ...lines].join('\n'),
    details: { rulings },
  }
}
