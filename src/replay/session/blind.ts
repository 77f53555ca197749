// A check such as "never writes to this address" fails on the real answer, and passes on its mark.
import { sameJson, stringsIn } from '../../cassette/format/json.js'
import { standIns } from '../../cassette/secrets/finder.js'
import { recordCommand } from '../match/miss.js'
import type { Entry } from './log.js'
import type { Session } from './session.js'

const isNew = ({ source }: Entry): boolean => source === 'recorded' || source === 'reused'

/** Whether the value has a mark or a mask, where the run that was recorded had something else. */
export function holdsMark({ recordings }: Session, value: unknown): boolean {
  const marks = standIns({ masked: recordings.masked })
  return stringsIn(value).some((text) => text.search(marks) >= 0)
}

/** Whether the cassette answered each of the app's calls, so that its scores should come again. */
export function onlyReplayed({ log, mocked }: Session): boolean {
  const calls = log.entries.filter(({ stored }) => stored.kind !== 'judge')
  return !mocked && calls.some(({ source }) => source === 'replayed') && !calls.some(isNew)
}

export function blindAdvice(session: Session): string {
  return (
    'To check that value on replay, name it in placeholders. If you have changed the test or the ' +
    `app since, record it again:  ${recordCommand(session, 'all')}`
  )
}

/** Why a run that has passed must fail: it failed when it was recorded, with what is now a mark. */
export function blindPass(session: Session): string | undefined {
  const { file, log } = session
  const stored = file?.original
  if (!stored || (!stored.unfinished && stored.passed !== false)) return undefined
  if (!onlyReplayed(session) || log.entries.some(isNew) || !repliesHoldMark(session)) return
  // Other scores explain it, and each of those is held to its recording by itself.
  if (!sameJson(log.marks.scores?.(), stored.scores)) return undefined
  return session.shown(
    "It failed when it was recorded, and a value was then taken out of the model's answer, so a " +
      `replay cannot show that it passes. ${blindAdvice(session)}`,
  )
}

/** For a failure that a mark in a replayed answer may have caused. */
export function markNote(session: Session, message: string): string | undefined {
  if (!holdsMark(session, message) || session.file?.original?.unfinished) return undefined
  const results = session.spans(({ recorded }) => recorded?.kind === 'tool')
  const inResults = results.some((span) => span.kind === 'tool' && holdsMark(session, span.result))
  if (!inResults && !repliesHoldMark(session)) return undefined
  return (
    'A replayed answer holds a mark where a value was taken out. If the test needs that value, ' +
    'name it in placeholders and not in redact, then record again with FE_MODE=all.'
  )
}

function repliesHoldMark(session: Session): boolean {
  return session
    .spans(({ recorded }) => recorded?.kind === 'llm')
    .some((span) => span.kind === 'llm' && holdsMark(session, [span.text, span.toolCalls]))
}
