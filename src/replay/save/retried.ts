// An app may cache a call's answer, so that a test's retry leaves out a call that its replay will make.
import { isRecording, type Recording, type StoredSpan } from '../../cassette/format/cassette.js'
import { isLookup } from '../match/elsewhere.js'
import type { Session } from '../session/session.js'
import { contentOf } from './join.js'

/** By cassette: the content of its old calls that no attempt of the test has made. */
const neverMade = new Map<string, Set<string>>()

export function noteFailedAttempt({ file, retry, recordings }: Session): void {
  if (!file) return
  const before = retry ? neverMade.get(file.path) : undefined
  const unused = recordings.tape.unused().map(contentOf)
  neverMade.set(file.path, new Set(unused.filter((one) => before?.has(one) ?? true)))
}

/** Calls that a failed attempt made and its retry did not, but for those that followed from an answer that has gone. */
export function madeOnlyBefore(
  { retry, file, recordings: { tape } }: Session,
  spans: StoredSpan[],
): Set<Recording> | undefined {
  const stale = retry && file && neverMade.get(file.path)
  if (!stale) return undefined
  const now = spans.filter(isRecording)
  const repeated = new Set(now.flatMap((span) => tape.matching(span)))
  const made = tape.recordings.filter((span) => !stale.has(contentOf(span)))
  const first = made.findIndex((span) => repeated.has(span) && file.cameFromFailure(span))
  const tookOtherWay = now.some((span) => span.kind === 'llm' && tape.matching(span).length === 0)
  const mayBeCached = (span: Recording, i: number): boolean =>
    i < first || (span.kind === 'llm' ? !tookOtherWay : first < 0) || isLookup(span)
  return new Set(made.filter((span, i) => !repeated.has(span) && mayBeCached(span, i)))
}
