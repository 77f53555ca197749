import type { Recording } from '../../cassette/format/cassette.js'
import { shownPath } from '../../cassette/store/store.js'
import type { Session } from '../session/session.js'
import { type Difference, describeDifferences, differences, distance } from './difference.js'
import { type Call, callName, keyOf, matchFields, type Question } from './key.js'
import { candidates, cleaned, fits, isExpired, isKin } from './lookup.js'
import { Miss } from './miss-error.js'
import { builtInNormalizers } from './normalize.js'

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
  const { explain, differences } =
    sameCall(session, question) ?? closestCall(session, question.call)
  const advice = cassette
    ? 'If the change is intended'
    : 'Record it where you have a key, then commit it'
  return new Miss(
    session.shown(`${report(` at ${file}`, explain(file))}\n\n${advice}:  ${command}`),
    { text: session.shown(report('', explain())), differences },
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
    ? `${test.command} -u`
    : `FE_MODE=${mode} ${test.command}`
}

interface Explanation {
  /** With no file, it gives what every miss of the same cause would. */
  explain(file?: string): string
  differences?: Difference[]
}

const anyFile = 'the cassette'

const times = (count: number): string => (count === 1 ? 'once' : `${count} times`)

/** The call is there, but none of its recordings may answer. */
function sameCall(session: Session, question: Question): Explanation | undefined {
  const { tape } = session.recordings
  const same = [...new Set([...candidates(session, tape, question.call)].flat())]
  const [first] = same
  if (!first) return undefined
  const reachable = same.filter((span) => !tape.inner.has(span))
  const expired = reachable.find((span) => isExpired(session, span))
  const fitting = reachable.filter((span) => fits(question, span)).length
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
    if (fitting === 0 && first.kind === 'judge')
      return `The verdict in ${file} is from ${first.judge}, and another judge is pinned now.`
    if (fitting === 0) return `Its recording in ${file} is of another Range of bytes.`
    return (
      `It was recorded ${times(fitting)} in ${file}, and this is call number ${fitting + 1}.\n` +
      'To let a recording answer more than once, set allowRepeats: true.'
    )
  }
  return { explain }
}

function closestCall(session: Session, live: Call): Explanation {
  const { tape, fieldsOf } = session.recordings
  const call = cleaned(session, live)
  const wanted = fieldsOf(call)
  const kin = tape.recordings.filter((span) => isKin(span, call))
  const unused = kin.filter((span) => !tape.isUsed(span))
  let best: { span: Recording; found: Difference[]; distance: number } | undefined
  for (const span of unused.slice(0, 100)) {
    const found = differences(fieldsOf(span), wanted)
    const far = distance(found)
    if (!best || far < best.distance) best = { span, found, distance: far }
  }
  const span = best?.span ?? kin.at(-1)
  if (!span) return { explain: (file = 'The cassette') => `${file} holds no call of this kind.` }
  const found = best?.found ?? differences(fieldsOf(span), wanted)
  const used = best ? '' : ' (used already, like all of its kind)'
  const change =
    found.length === 0
      ? ', which your match function turned down.'
      : `:\n\n${describeDifferences(found)}${hint(session, call, span, found)}`
  const explain = (file?: string): string =>
    `Closest in ${file ? `${file}, span ${tape.spans.indexOf(span) + 1}` : anyFile}${used}${change}`
  return { explain, differences: found }
}

/** The option that would make the two match, where what differs looks accidental. */
function hint(
  { policy: { options } }: Session,
  call: Call,
  span: Recording,
  found: Difference[],
): string {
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
