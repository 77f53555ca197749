import { types } from 'node:util'
import type { StoredNote, StoredTool } from '../../../cassette/format/cassette.js'
import type { Invocation } from '../../../run/trace.js'
import { readableOf } from '../tool/watch-function.js'

/** Fails in the way that the tool answers: at once, by a promise, or when its first value is read. */
export function toolFault(span: StoredTool | StoredNote, { fn }: Invocation): unknown {
  const error = new Error(`The tool ${span.name} is unavailable.`)
  // An app may put the stack into a prompt, which must match on another machine.
  error.stack = `Error: ${error.message}`
  const fail = (): never => {
    throw error
  }
  const { sync, streams } =
    'note' in span ? { sync: !types.isAsyncFunction(fn), streams: undefined } : span
  if (!sync) return Promise.reject(error)
  if (!streams) return fail()
  function* values(): Generator<never> {
    yield fail()
  }
  async function* asyncValues(): AsyncGenerator<never> {
    yield fail()
  }
  if (streams === 'iterator') return values()
  return streams === 'readable' ? readableOf(asyncValues()) : asyncValues()
}
