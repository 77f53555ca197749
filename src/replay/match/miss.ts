import { shownPath } from '../../cassette/store/store.js'
import type { Session } from '../session/session.js'
import { now } from '../timers.js'
import { candidates, cleaned } from './candidates.js'
import { closestTo } from './closest.js'
import { type Difference, describeDifferences } from './difference.js'
import { recordedElsewhere } from './elsewhere.js'
import { hintFor } from './hints.js'
import { type Call, callName, type Question } from './key.js'
import { Miss } from './miss-error.js'
import { writeNotMade } from './unmade-write.js'
import { fits, isExpired } from './usable.js'

/** Says why a call has no recording, and what to do, by the mode and the cassette's state. */
export function missOf(session: Session, question: Question): Miss {
  const { mode, by } = session.policy
  const { cassette, tape } = session.recordings
  const head = `No recording matches this call to ${callName(question.call)} (mode: ${mode}).`
  const command = recordCommand(session)
  const report = (file: string, explained: string): string => {
    if (!cassette)
      return `${head}\nThere is no cassette${file}${by === 'CI' ? '; CI is set, so nothing is recorded' : ''}.`
    const unfinished = cassette.unfinished
      ? '\n\nThe cassette is unfinished: the run that recorded it failed, or met an error that only recordErrors: true keeps.'
      : ''
    return `${head}\n${explained}${unfinished}`
  }
  const file = shownPath(tape.name)
  const same = sameCall(session, question)
  const { explain, differences } = same ?? closestCall(session, question.call)
  const lent = same ? '' : lentBy(session, question)
  const advice = cassette
    ? 'If the change is intended'
    : 'Record it where you have a key, then commit it'
  return new Miss(
    session.shown(`${report(` at ${file}`, explain(file))}${lent}\n\n${advice}:  ${command}`),
    {
      text: session.shown(report('', explain()) + lent),
      differences,
      judge: question.call.kind === 'judge',
    },
  )
}

export function recordCommand(
  { policy, test, advice }: Session,
  mode: 'update' | 'all' = 'update',
): string {
  if (advice) return advice
  if (policy.by === 'test') return `run once with mode: '${mode}' in place of '${policy.mode}'`
  if (!test) return `run again with FE_MODE=${mode}`
  return mode === 'update' && policy.by !== 'FE_MODE'
    ? `${test.command()} -u`
    : `FE_MODE=${mode} ${test.command()}`
}

interface Explanation {
  /** With no file, it gives what every miss of the same cause would. */
  explain(file?: string): string
  differences?: Difference[]
}

const anyFile = 'the cassette'

const otherIds = (file = anyFile): string =>
  `Its recording in ${file} differs only in its ids, which have changed places since the earlier calls.`

const edited = (file: string): string =>
  `The call in ${file} was changed after it was recorded, as by a merge or a search and replace, ` +
  'so its answer is to another one.\nIf you changed it and the answer still holds, delete "seal" from the file\'s "timeline".'

const times = (count: number): string => (count === 1 ? 'once' : `${count} times`)

/** The call is there, but none of its recordings may answer. */
function sameCall(session: Session, question: Question): Explanation | undefined {
  const { tape } = session.recordings
  const all = [...candidates(session, tape, question)].flatMap((group) => [...group])
  const agreeing = all.filter(({ renamings }) => Number.isFinite(tape.renames.clashes(renamings)))
  if (all.some(({ span }) => !tape.isUsed(span)) && agreeing.length === 0)
    return { explain: otherIds }
  const same = [...new Set(agreeing.map(({ span }) => span))]
  const [first] = same
  if (!first) return undefined
  const reachable = same.filter((span) => !tape.inner.has(span))
  const expired = reachable.find((span) => isExpired(session, span))
  const fitting = reachable.filter((span) => fits(question, span)).length
  const [write] = reachable.flatMap((span) =>
    tape.isUsed(span) ? [] : (writeNotMade(session, tape, span) ?? []),
  )
  const explain = (given?: string): string => {
    const file = given ?? anyFile
    if (reachable.length === 0)
      return `In ${file} it was made inside a recorded tool, which now runs or is no longer wrapped.`
    if (expired) {
      const when = given
        ? `dates from ${expired.timing?.recordedAt ?? 'an unknown time'}, which `
        : ''
      return `Its recording in ${file} ${when}is older than maxAge (${session.policy.options.maxAge}).`
    }
    if (fitting === 0 && reachable.some(({ brokenSeal }) => brokenSeal)) return edited(file)
    if (fitting === 0 && first.kind === 'judge')
      return `The verdict in ${file} is from ${first.judge}, and another judge is pinned now.`
    if (write)
      return `Its recording in ${file} came after a ${callName(write)} that this run has not made, so its answer may not hold.`
    if (fitting === 0) return `Its recording in ${file} is of another Range of bytes.`
    return (
      `It was recorded ${times(fitting)} in ${file}, and this is call number ${fitting + 1}.\n` +
      'To let a recording answer more than once, set allowRepeats: true.'
    )
  }
  return { explain }
}

function closestCall(session: Session, live: Call): Explanation {
  const call = cleaned(session, live)
  const closest = closestTo(session, call)
  if (!closest) return { explain: (file = 'The cassette') => `${file} holds no call of this kind.` }
  const { span, found } = closest
  const used = closest.used ? ' (used already, like all of its kind)' : ''
  const change =
    found.length === 0
      ? ', which your match function turned down.'
      : `:\n\n${describeDifferences(found)}${hintFor(session, call, closest)}`
  const place = session.recordings.tape.spans.indexOf(span) + 1
  const explain = (file?: string): string =>
    `Closest in ${file ? `${file}, span ${place}` : anyFile}${used}${change}`
  return { explain, differences: found }
}

// Each search reads every cassette, which a large suite cannot afford for each of its misses.
let searchMsLeft = 3000

/** A client that looks something up once makes the call in whichever test runs first. */
function lentBy(session: Session, question: Question): string {
  if (searchMsLeft < 0) return ''
  const start = now()
  const other = recordedElsewhere(session, question)?.tape.name
  searchMsLeft -= now() - start
  if (other === undefined) return ''
  const path = shownPath(other)
  return (
    `\n\n${path} has this call. If only the first test to run makes it, add to frozenEval()'s ` +
    `options:  extraCassettes: ['${path.replace(/['\\]/g, '\\$&')}']` +
    "\nIf the app queues its calls, they may run as another test's. Run such tests one at a time."
  )
}
