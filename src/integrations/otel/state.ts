// A chain returns its whole state, such as `{ question, context, answer }`. A check of all of it would
// find its words in the question or the documents.
import { isDeepStrictEqual } from 'node:util'
import { type Json, mapStrings, stringsIn } from '../../cassette/format/json.js'
import { messagesOf } from './messages.js'
import type { Trace } from './trace.js'
import { fieldsOf } from './values.js'

export interface StateParts {
  /** The field whose name best says that it is the answer. With no such field, all that was written. */
  answer: unknown
  /** All but the question and the documents. */
  written: unknown
}

type Field = [name: string, value: unknown]

// By name, the likeliest first, since a draft or a grader's word is a model's reply too.
const answerNames = [
  /^final_?(?:answer|generation|reply|output|result|response|text)$/i,
  /^(?:answer|generation|reply)$/i,
  /^(?:output|result)$/i,
  /^response$/i,
]
const questionName = /^(?:question|input|query|prompt)$/i
const documentsName = /context|doc(?:ument)?s$|retriev|sources|chunks|passages/i

/** `undefined` for an output that is the app's own, with no question and no documents in it. */
export function partsOfState({
  input,
  output,
  context = [],
  llmCalls,
}: Trace): StateParts | undefined {
  const [given, all] = [fieldsOf(input), Object.entries(fieldsOf(output))]
  const passages = context.filter(Boolean)
  const changed = all.filter(
    ([key, value]) => value !== null && !isDeepStrictEqual(value, given[key]),
  )
  const named = answerNames.flatMap((name) => changed.filter(([key]) => name.test(key)))[0]
  const isSaid = (field: Field): boolean =>
    field === named ||
    llmCalls.some(
      ({ text }) => !!text && typeof field[1] === 'string' && text.trim() === field[1].trim(),
    )
  const isAsked = ([, value]: Field): boolean =>
    typeof value === 'string' && [input, ...Object.values(given)].includes(value)
  const isDocuments = ([key, value]: Field): boolean =>
    documentsName.test(key) &&
    stringsIn(value).some((text) => passages.some((one) => text.includes(one)))
  // An id that comes back beside what was looked up does not make a state.
  const isState =
    all.some(isDocuments) ||
    all.some((field) => isAsked(field) && (questionName.test(field[0]) || changed.some(isSaid)))
  if (!isState) return undefined

  const unquoted = (text: string): string =>
    passages.reduce((left, one) => left.replaceAll(one, ''), text)
  const fields = changed
    .filter((field) => field === named || !(isAsked(field) || isDocuments(field)))
    .map(
      (field): Field =>
        isSaid(field) ? field : [field[0], mapStrings(field[1] as Json, unquoted)],
    )
  const written = fields.length > 1 ? Object.fromEntries(fields) : (fields[0]?.[1] ?? '')
  return { answer: named ? textOfMessage(named[1]) : written, written }
}

function textOfMessage(value: unknown): unknown {
  const last = typeof value === 'object' ? messagesOf(value)?.at(-1) : undefined
  return last?.role === 'assistant' ? last.content : value
}
