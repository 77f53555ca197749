// A chain returns its whole state, such as `{ question, context, answer }`. A check of all of it would
// find its words in the question or the documents.
import { isDeepStrictEqual } from 'node:util'
import { type Json, mapStrings, stringsIn } from '../../cassette/format/json.js'
import {
  answerName,
  documentsName,
  type Field,
  fieldNamed,
  finalName,
  questionName,
} from './field-names.js'
import { messagesOf } from './messages.js'
import { isProse, withoutDocuments } from './own-documents.js'
import type { Trace } from './trace.js'
import { fieldsOf } from './values.js'

export interface StateParts {
  /** The field whose name best says that it is the answer. With no such field, all that was written but documents. */
  answer: unknown
  /** All but the question and the documents. */
  written: unknown
}

/** `undefined` for an output that is the app's own, with no question and no documents in it. */
export function partsOfState({
  input,
  output,
  context = [],
  llmCalls,
}: Trace): StateParts | undefined {
  const [given, all] = [fieldsOf(input), Object.entries(fieldsOf(output))]
  const passages = context.filter(Boolean)
  const replies = llmCalls.flatMap(({ text }) => text?.trim() || [])
  const changed = all.filter(
    ([key, value]) => value !== null && !isDeepStrictEqual(value, given[key]),
  )
  const named = answerField(changed, replies.at(-1))
  const isSaid = (field: Field): boolean =>
    field === named || (typeof field[1] === 'string' && replies.includes(field[1].trim()))
  // With no input of its own, a trace has the prompt that the question was put in.
  const isAsked = ([key, value]: Field): boolean =>
    typeof value === 'string' &&
    ([input, ...Object.values(given)].includes(value) ||
      (questionName.test(key) && isProse(value) && String(input).includes(value)))
  const isRetrieved = ([key, value]: Field): boolean =>
    documentsName.test(key) &&
    stringsIn(value).some((text) => passages.some((one) => text.includes(one)))
  // An id that comes back beside what was looked up does not make a state.
  const isState =
    all.some(isRetrieved) ||
    all.some((field) => isAsked(field) && (questionName.test(field[0]) || changed.some(isSaid)))
  if (!isState) {
    const left = withoutDocuments(all, replies)
    return left === all ? undefined : { answer: textOfMessage(joined(left)), written: output }
  }

  const unquoted = (text: string): string =>
    passages.reduce((left, one) => left.replaceAll(one, ''), text)
  const fields = changed
    .filter((field) => field === named || !(isAsked(field) || isRetrieved(field)))
    .map(
      (field): Field =>
        isSaid(field) ? field : [field[0], mapStrings(field[1] as Json, unquoted)],
    )
  return {
    answer: named ? textOfMessage(named[1]) : joined(withoutDocuments(fields, replies)),
    written: joined(fields),
  }
}

/** By name, the likeliest first, since a draft or a grader's word is a model's reply too. */
function answerField(fields: Field[], lastReply: string | undefined): Field | undefined {
  const response = fieldNamed(fields, /^response$/i)
  return (
    fieldNamed(fields, finalName, answerName, /^output$/i) ??
    // A query's or a tool's `result` is what the last reply was made from.
    (lastReply && String(response?.[1]).includes(lastReply) ? response : undefined) ??
    fieldNamed(fields, /^result$/i) ??
    response
  )
}

const joined = (fields: Field[]): unknown =>
  fields.length > 1 ? Object.fromEntries(fields) : (fields[0]?.[1] ?? '')

function textOfMessage(value: unknown): unknown {
  const last = typeof value === 'object' ? messagesOf(value)?.at(-1) : undefined
  return last?.role === 'assistant' ? last.content : value
}
