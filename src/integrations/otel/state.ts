// A chain returns its whole state, such as `{ question, context, answer }`. A check of all of it would
// find its words in the question or the documents.
import { isDeepStrictEqual } from 'node:util'
import { stringsIn } from '../../cassette/format/json.js'
import type { Trace } from './trace.js'
import { fieldsOf, isFields } from './values.js'

export interface StateParts {
  /** The field that is named as an answer. With none or several of those, all that was written. */
  answer: unknown
  /** All but the question and the documents. */
  written: unknown
}

// By name, since a router's or a grader's word is a model's reply too.
const answerName = /^(?:final_?)?(?:answer|generation|response|reply)$/i

/** `undefined` for an output that is the app's own: one with no answer, or no question and no documents. */
export function partsOfState(trace: Trace): StateParts | undefined {
  const { input, output, context = [], llmCalls } = trace
  const [given, all] = [fieldsOf(input), Object.entries(fieldsOf(output))]
  const changed = all.filter(([key, value]) => !isDeepStrictEqual(value, given[key]))
  const named = changed.filter(([key, value]) => answerName.test(key) && typeof value === 'string')
  const isReply = (value: unknown): boolean =>
    typeof value === 'string' && llmCalls.some(({ text }) => text?.trim() === value.trim())
  const asked = [input, ...Object.values(given)].filter((one): boolean => typeof one === 'string')
  const isDocuments = (value: unknown): boolean =>
    !isFields(value) &&
    !isReply(value) &&
    stringsIn(value).some((text) => context.some((passage) => passage && text.includes(passage)))
  const fields = changed.filter(
    (field) => named.includes(field) || !(asked.includes(field[1]) || isDocuments(field[1])),
  )
  const answers = named.length > 0 || fields.some(([, value]) => isReply(value))
  if (!answers || fields.length === all.length) return undefined
  const written = fields.length === 1 ? fields[0]?.[1] : Object.fromEntries(fields)
  return { answer: named.length === 1 ? named[0]?.[1] : written, written }
}
