// An app's own search has no retriever's span, and may be returned as `{ answer, sources }`.
import { stringsIn } from '../../cassette/format/json.js'
import { answerName, documentsName, type Field, finalName } from './field-names.js'
import { isFields } from './values.js'

const citedName = /^(?:citations|references|results|hits|matches)$/i

export const isProse = (text: string): boolean =>
  text.trim().split(/\s+/, 4).length > 3 || text.length > 200

/**
 * The fields but those that hold documents, at any depth. Only beside an answer, or else the
 * documents are what the app gives. The same list if it has none.
 */
export function withoutDocuments(fields: Field[], replies: string[]): Field[] {
  const whole = new Set(replies)
  const isQuoted = (text: string): boolean => {
    // A reply that is JSON has its texts with their escapes.
    const escaped = JSON.stringify(text).slice(1, -1)
    return whole.has(text) || replies.some((one) => one.includes(text) || one.includes(escaped))
  }
  const isDocuments = ([name, value]: Field): boolean =>
    (documentsName.test(name) || citedName.test(name)) &&
    stringsIn(value).some((text) => isProse(text) && !isQuoted(text))
  const isAnswer = ([name, value]: Field): boolean =>
    finalName.test(name) ||
    answerName.test(name) ||
    stringsIn(value).some(
      (text) => (isProse(text) && isQuoted(text)) || replies.some((one) => text.includes(one)),
    )
  const inside = (field: Field): Field => {
    if (!isFields(field[1])) return field
    const all = Object.entries(field[1])
    const left = withoutDocuments(all, replies)
    return left === all ? field : [field[0], Object.fromEntries(left)]
  }
  const others = fields.filter((field) => !isDocuments(field))
  const left = (others.length < fields.length && others.some(isAnswer) ? others : fields).map(
    inside,
  )
  return left.length === fields.length && left.every((one, i) => one === fields[i]) ? fields : left
}
