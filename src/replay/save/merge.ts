import {
  type Cassette,
  isRecording,
  type Recording,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import type { Json } from '../../cassette/format/json.js'
import { FrozenEvalError } from '../../run/error.js'
import { callName, keyOf, matchFields } from '../match/key.js'
import { Tape } from '../match/tape.js'
import { contentOf, joined, only } from './join.js'

const fieldsOf = matchFields({})

/**
 * Three-way, by call: each call's answers come from the side that changed them. That is sound
 * because calls match by content. Throws if the two sides have different new answers to one call.
 */
export function mergeCassettes(
  base: Cassette | undefined,
  ours: Cassette,
  theirs: Cassette,
): Cassette {
  const [old, mine, other] = [base, ours, theirs].map(
    (side) => new Tape('', side?.spans ?? [], fieldsOf),
  ) as [Tape, Tape, Tape]
  const answers = (tape: Tape, call: Recording): string =>
    tape
      .matching(call)
      .filter((span) => !tape.inner.has(span))
      .map(contentOf)
      .join('\n')
  // Both branches often reach one output, and a judge never words its reason the same twice.
  const isOneJudge = (call: Recording): boolean =>
    [mine, other]
      .flatMap((tape) => tape.matching(call))
      .every((one) => one.kind === 'judge' && call.kind === 'judge' && one.judge === call.judge)
  const takesTheirs = (call: Recording): boolean => {
    const [before, a, b] = [old, mine, other].map((tape) => answers(tape, call))
    if (a === b || b === before) return false
    // Where one side dropped a call that the other recorded again, the paid answer is kept.
    if (a === before || a === '') return true
    if (b === '' || isOneJudge(call)) return false
    throw new FrozenEvalError(
      'cassette',
      `both branches recorded ${callName(call)}, with different answers`,
    )
  }
  const dropped = new Set<StoredSpan | undefined>(mine.recordings.filter(takesTheirs))
  for (const span of ours.spans) if (dropped.has(mine.parents.get(span) ?? span)) dropped.add(span)
  const kept = only(ours.spans, (span) => !dropped.has(span))
  const taken = other.recordings.filter(takesTheirs)
  const spans = joined(kept, other, taken)

  const { spans: _, ...head } = { ...theirs, ...ours }
  const fields = (Object.keys(head) as (keyof typeof head)[]).map((name) => {
    const [before, a, b] = [base, ours, theirs].map((side) => keyOf((side?.[name] ?? null) as Json))
    if (a === b || b === before) return [name, ours[name]]
    // A summary that both sides changed describes neither result, and the next update writes it anew.
    // One side's scores stay until then, or the gate would have nothing to measure a fall from.
    const meanwhile = name === 'scores' ? (ours.scores ?? theirs.scores) : undefined
    return [name, a === before ? theirs[name] : meanwhile]
  })
  const lacks = (tape: Tape) => (span: StoredSpan) =>
    span.kind === 'llm' && isRecording(span) && tape.matching(span).length === 0
  const hasBoth = kept.some(lacks(other)) && taken.some(lacks(mine))
  return {
    ...Object.fromEntries(fields),
    ...(hasBoth && { merged: true }),
    version: ours.version && theirs.version,
    spans,
  }
}
