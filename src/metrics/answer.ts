import { types } from 'node:util'
import { stringsIn } from '../cassette/format/json.js'
import { className } from '../cassette/format/value.js'
import { isTooDeep, tooDeep } from '../dataset/nesting.js'
import { parsed } from '../providers/fields.js'
import { FrozenEvalError } from '../run/error.js'
import { warn } from '../run/warn.js'
import { textOf } from './text-of.js'

/** Throws for what has no text to check. The word "undefined", or "{}", is free of every fault. */
export function checkAnswer(value: unknown, what: string): void {
  if (typeof value === 'string') return
  if (isTooDeep(value)) throw new FrozenEvalError('usage', `${what} ${tooDeep}`)
  const problem = problemWith(value)
  if (problem) throw new FrozenEvalError('usage', `${what} is ${problem}`)
  warnOfWholeResult(value)
}

/** The strings in an output that is data. A trace's `text` may be just one field of it. */
export function stringsOfData({ text, output }: { text: string; output: unknown }): string[] {
  return typeof output === 'object' ? stringsIn(parsed(text)) : []
}

let warned = false

// A check of the whole is valid, but a word that it finds may be the prompt's.
function warnOfWholeResult(value: unknown): void {
  const type = !warned && className(Object(value))
  const field = type && /^DefaultGenerate(Text|Object)Result$/.exec(type)?.[1]
  if (!field) return
  warned = true
  warn(
    `A metric was given the whole result of generate${field}(), which holds the prompt too, and reads all of it. Score its .${field.toLowerCase()} instead.`,
  )
}

function problemWith(value: unknown): string | undefined {
  if (value === undefined) return 'undefined. Did the code under test return its answer?'
  const lazy = Object(value) as object
  const holds = typeof value === 'object' && !ArrayBuffer.isView(value) ? Object.values(lazy) : []
  // `textStream` marks the AI SDK's streamText() result.
  if (typeof value === 'function' || 'textStream' in lazy || [value, ...holds].some(isPending))
    return 'a function, a promise or a stream, or holds one. Read it to the end, and pass the text.'
  if (typeof value !== 'object' || value === null || types.isMap(value)) return undefined
  if (types.isNativeError(value)) return 'an error. To score its message, pass that.'
  const type = className(value)
  return type && textOf(value) === '{}'
    ? `an instance of ${type} with no public data. Pass its text.`
    : undefined
}

function isPending(value: unknown): boolean {
  const lazy = Object(value) as Partial<PromiseLike<unknown> & AsyncIterable<unknown>>
  return typeof lazy.then === 'function' || Symbol.asyncIterator in lazy
}
