import { fields, listOf, text } from '../../judge/verdict-schema.js'
import type { Ask } from '../judged/jury.js'
import { isBlank, materialOf } from '../judged/material.js'
import { type ItemWording, type Ruling, ruleOnEach } from '../judged/rulings.js'
import { shared } from '../judged/wording.js'
import type { Subject } from '../metric.js'

/** Takes the claims made in one field, and asks whether another bears each of them out. */
export interface ClaimCheck extends Omit<ItemWording, 'each'> {
  claimsOf: 'output' | 'expected'
  against: 'output' | 'expected' | 'context'
}

/** Two calls: the list is fixed first, so that the judge cannot drop a claim it finds awkward. */
export async function checkClaims(
  check: ClaimCheck,
  subject: Subject,
  ask: Ask,
): Promise<Ruling[]> {
  const { claimsOf, against } = check
  const source = await materialOf(subject, ['input', claimsOf])
  const evidence = await materialOf(subject, against === 'context' ? [against] : ['input', against])
  if (isBlank(source.data[claimsOf])) return []
  const { claims } = await ask({
    ...source,
    system: `${shared.listClaims}\n\nThe block: ${claimsOf}.`,
    schema: fields({ claims: listOf(text()) }),
    options: { claimsOf },
    // Labels bear on the rulings alone, so a new example does not pay for the list again.
    examples: [],
  })
  const distinct = [...new Set(claims.map((claim) => claim.trim()))].filter(Boolean)
  return ruleOnEach(ask, { ...check, each: 'claims' }, distinct, evidence, { against })
}
