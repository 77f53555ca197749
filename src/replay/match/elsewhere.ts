import { isExchange, type StoredExchange } from '../../cassette/format/cassette.js'
import { anyMark } from '../../cassette/secrets/marks.js'
import { projectOf } from '../../cassette/store/bodies.js'
import { findCassettes } from '../../cassette/store/find.js'
import { readCassette, readCassetteText } from '../../cassette/store/store.js'
import { fields } from '../../providers/fields.js'
import type { Hit } from '../session/recordings.js'
import type { Session } from '../session/session.js'
import { candidates, cleaned } from './candidates.js'
import type { Call, Question } from './key.js'
import { Tape } from './tape.js'
import { isExpired } from './usable.js'

const tokenizerTable = /\/(?:\w+k_(?:base|edit|harmony)|gpt2)\.(?:json|tiktoken)$/

/** A file that never changes, and that a library fetches once, in whichever test runs first. */
export function isStaticDownload(call: Call): boolean {
  return 'request' in call && call.request.method === 'GET' && tokenizerTable.test(call.request.url)
}

/**
 * An OAuth client keeps its token, so it logs in under whichever tests come first, and those differ from run to run.
 * Only if its form says which client it is: a header, a refresh token or a signed JWT is not matched on.
 */
function isClientLogin(session: Session, call: Call): boolean {
  if (call.kind !== 'http') return false
  const { form, json } = (cleaned(session, call) as StoredExchange).request
  const { grant_type: grant, client_id: id } = form ? Object.fromEntries(form) : fields(json)
  return grant === 'client_credentials' && typeof id === 'string' && !anyMark.test(id)
}

/** Another test's recording of a call that needs no option to be shared. */
export function lentByAnother(session: Session, question: Question): Hit | undefined {
  const { cassette, tape } = session.recordings
  if (isStaticDownload(question.call)) return recordedElsewhere(session, question)
  // A login that was refused is not recorded, and leaves its cassette unfinished.
  if (session.records || !cassette || cassette.unfinished || !isClientLogin(session, question.call))
    return undefined
  if (tape.matching(question.call).length > 0) return undefined
  const hit = recordedElsewhere(session, question)
  return hit && isExchange(hit.span) && hit.span.response?.status === 200 ? hit : undefined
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
