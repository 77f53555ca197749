import { projectOf } from '../../cassette/store/bodies.js'
import { findCassettes } from '../../cassette/store/find.js'
import { readCassette, readCassetteText } from '../../cassette/store/store.js'
import type { Hit } from '../session/recordings.js'
import type { Session } from '../session/session.js'
import { candidates } from './candidates.js'
import type { Call, Question } from './key.js'
import { Tape } from './tape.js'
import { isExpired } from './usable.js'

const tokenizerTable = /\/(?:\w+k_(?:base|edit|harmony)|gpt2)\.(?:json|tiktoken)$/

/** A file that never changes, and that a library fetches once, in whichever test runs first. */
export function isStaticDownload(call: Call): boolean {
  return 'request' in call && call.request.method === 'GET' && tokenizerTable.test(call.request.url)
}

/** A call whose answer a client may keep, so that only the first test makes it. */
export function isLookup(call: Call): call is Extract<Call, { request: unknown }> {
  return call.kind === 'http' || ('request' in call && call.api?.endsWith('-embeddings') === true)
}

/** A recording of such a call in another of the project's cassettes. */
export function recordedElsewhere(session: Session, { call }: Question): Hit | undefined {
  const own = session.file?.path
  if (!own || !isLookup(call)) return undefined
  // An embedding's URL is in a file of its own, with its vector.
  const sign = call.api ?? new URL(call.request.url).pathname
  for (const file of attempt(() => findCassettes([projectOf(own)])) ?? []) {
    // A damaged cassette is its own test's problem.
    const cassette = attempt(() => {
      const text = file === own ? undefined : readCassetteText(file)
      return text?.includes(sign) ? readCassette(file, text) : undefined
    })
    if (!cassette) continue
    const tape = new Tape(file, cassette.spans, session.recordings.fieldsOf)
    // One that lacks this call's headers may be of another operation.
    const groups = candidates(
      session,
      tape,
      { call },
      (span) => !span.brokenSeal && !isExpired(session, span),
    )
    for (const [found] of groups) if (found) return { ...found, tape }
  }
  return undefined
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}
