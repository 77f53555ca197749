import type { Recording } from '../../cassette/format/cassette.js'
import { shownPath } from '../../cassette/store/store.js'
import type { Session } from '../session/session.js'
import { type Difference, describeDifferences, differences, distance } from './difference.js'
import { type Call, callName, keyOf, matchFields } from './key.js'
import { type Accept, candidates, cleaned, isExpired } from './lookup.js'
import { builtInNormalizers } from './normalize.js'

/** Says why a call has no recording, and what to do, by the mode and the cassette's state. */
export function missReport(session: Session, call: Call, accept: Accept = () => true): string {
  const { mode, by } = session.choice
  const why = by === 'CI' ? '; CI is set, so nothing is recorded' : ''
  const head = `No recording matches this call to ${callName(call)} (mode: ${mode}).`
  const file = shownPath(session.file as string)
  if (!session.original) {
    return (
      `${head}\nThere is no cassette at ${file}${why}.\n\n` +
      `Record it where you have a key, then commit it:  ${recordCommand(session)}`
    )
  }
  const unfinished = session.original.cassette.unfinished
    ? '\n\nThe cassette is unfinished: the run that recorded it failed, or met an error that only recordErrors: true keeps.'
    : ''
  const cause = sameCall(session, call, accept, file) ?? closestCall(session, call, file)
  return `${head}\n${cause}${unfinished}\n\nIf the change is intended:  ${recordCommand(session)}`
}

export function recordCommand(
  { choice, test, setup }: Session,
  mode: 'update' | 'all' = 'update',
): string {
  if (setup.advice) return setup.advice
  if (choice.by === 'test') return `run once with mode: '${mode}' in place of '${choice.mode}'`
  if (!test) return `run again with FE_MODE=${mode}`
  return mode === 'update' && choice.by !== 'FE_MODE'
    ? `${test.command} -u`
    : `FE_MODE=${mode} ${test.command}`
}

const times = (count: number): string => (count === 1 ? 'once' : `${count} times`)

/** The call is there, but none of its recordings may answer. */
function sameCall(session: Session, call: Call, accept: Accept, file: string): string | undefined {
  const { tape, options } = session
  const same = [...new Set([...candidates(session, tape, call)].flat())]
  const [first] = same
  if (!first) return undefined
  const reachable = same.filter((span) => !tape.inner.has(span))
  if (reachable.length === 0)
    return `In ${file} it was made inside a recorded tool, which now runs or is no longer wrapped.`
  const expired = reachable.find((span) => isExpired(session, span))
  if (expired) {
    const when = expired.timing?.recordedAt ?? 'an unknown time'
    return `Its recording in ${file} dates from ${when}, which is older than maxAge (${options.maxAge}).`
  }
  const accepted = reachable.filter(accept)
  if (accepted.length === 0 && first.kind === 'judge') {
    return `The verdict in ${file} is from ${first.judge}, and another judge is pinned now.`
  }
  if (accepted.length === 0) return `Its recording in ${file} is of another Range of bytes.`
  return (
    `It was recorded ${times(accepted.length)} in ${file}, and this is call number ${accepted.length + 1}.\n` +
    'To let a recording answer more than once, set allowRepeats: true.'
  )
}

function closestCall(session: Session, live: Call, file: string): string {
  const { tape, fieldsOf } = session
  const call = cleaned(session, live)
  const wanted = fieldsOf(call)
  const alike = (span: Recording): boolean =>
    'request' in span ? 'request' in call : span.kind === call.kind && span.name === call.name
  const kin = tape.recordings.filter(alike)
  const unused = kin.filter((span) => !tape.used.has(span))
  let best: { span: Recording; found: Difference[]; distance: number } | undefined
  for (const span of unused.slice(0, 100)) {
    const found = differences(fieldsOf(span), wanted)
    const far = distance(found)
    if (!best || far < best.distance) best = { span, found, distance: far }
  }
  const last = kin.at(-1)
  if (!best && !last) return `${file} holds no call of this kind.`
  const span = best?.span ?? (last as Recording)
  const found = best?.found ?? differences(fieldsOf(span), wanted)
  const where = `Closest in ${file}, span ${tape.spans.indexOf(span) + 1}${best ? '' : ' (used already, like all of its kind)'}`
  if (found.length === 0) return `${where}, which your match function turned down.`
  return `${where}:\n\n${describeDifferences(found)}${hint(session, call, span, found)}`
}

/** The option that would make the two match, where what differs looks accidental. */
function hint({ options }: Session, call: Call, span: Recording, found: Difference[]): string {
  const matchWith = (names: readonly (typeof builtInNormalizers)[number][]): boolean => {
    const fieldsOf = matchFields({
      ...options,
      normalize: [...(options.normalize ?? []), ...names],
    })
    return keyOf(fieldsOf(call)) === keyOf(fieldsOf(span))
  }
  if (matchWith(builtInNormalizers)) {
    const needed = builtInNormalizers.filter(
      (name) => !matchWith(builtInNormalizers.filter((other) => other !== name)),
    )
    const names = (needed.length > 0 && matchWith(needed) ? needed : builtInNormalizers).map(
      (name) => `'${name}'`,
    )
    return `\n\nIf this varies from run to run, add to the cassette's options:  normalize: [${names.join(', ')}]`
  }
  if (found.every(({ path }) => path[0] === 'host')) {
    return "\n\nOnly the host differs. Set the same base URL, or add to the cassette's options:  ignore: ['host']"
  }
  return ''
}
