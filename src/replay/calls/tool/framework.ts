import { setMaxListeners } from 'node:events'
import type { StoredSpan } from '../../../cassette/format/cassette.js'
import { currentScope, singleton } from '../../../run/scope.js'
import type { ResultUse } from '../../../run/trace.js'
import { asksModel } from '../../match/fresh-tools.js'
import type { Question } from '../../match/key.js'
import { lookUp } from '../../match/lookup.js'
import type { Entry } from '../../session/log.js'
import type { Session } from '../../session/session.js'
import type { Outcome } from './watch-function.js'

// A tool that the user wrapped is frozen because they said so. One that `hermetic` found in a
// framework is frozen only if that hides nothing; if not, its span says that it runs on replay.

/** What a framework knows about a call to one of its tools. */
export interface FrameworkRules {
  /** The id that the model gave it, where its result may repeat that. */
  callId?: string
  /** Whether this outcome steers the framework in a way that only running the tool can. */
  steers?(outcome: Outcome): boolean
  /** OpenAI's runner, which the tool may abort, and which takes its result as JSON. */
  runner?: unknown
  resultUse?: ResultUse
  /** Told of the spans inside a call that is being replayed. */
  replayed?(inside: StoredSpan[]): void
}

const state = singleton('framework-tools', () => ({
  ranLive: new WeakSet<Entry>(),
  frozen: new WeakSet<Entry>(),
  reruns: new WeakMap<Session, Map<string, number>>(),
}))

export function noteRanLive(entry: Entry): void {
  state.ranLive.add(entry)
}

export function noteFrozen(entry: Entry): void {
  state.frozen.add(entry)
}

/** A test that calls a tool with no model is likely a test of that tool, which a replay would skip. */
export function testedTool({ log }: Session, source: Entry['source']): string | undefined {
  if (log.entries.some(({ stored }) => stored.kind === 'llm')) return undefined
  const frozen = log.entries.find((entry) => entry.source === source && state.frozen.has(entry))
  return frozen && nameOf(frozen.stored)
}

export function warnIfToolIsTested(session: Session): void {
  const { outcome, name } = session
  const tool = testedTool(session, 'recorded')
  if (!tool) return
  outcome.warn(
    `${name} called the tool ${tool} and no model. From now on the tool gives its recorded result ` +
      `and does not run. If the test is about its code, set liveTools: ['${tool}'].`,
  )
}

/**
 * Watches the runner that OpenAI's `runTools` gives to a tool. What it returns tells, once, whether
 * this very call ended the loop: the user or another tool may have done so meanwhile.
 */
export function watchRunner({ log }: Session, entry: Entry, runner: unknown): () => boolean {
  const { controller, messages } = Object(runner) as {
    controller?: AbortController
    messages?: unknown
  }
  if (!Array.isArray(messages) || !(controller instanceof AbortController)) return () => false
  let aborted = false
  const note = (): void => {
    aborted = log.around(currentScope()?.parent).includes(entry)
  }
  // One listener for each call that is under way.
  setMaxListeners(0, controller.signal)
  controller.signal.addEventListener('abort', note)
  return () => {
    controller.signal.removeEventListener('abort', note)
    return aborted
  }
}

/** The kind of note to keep in place of a recording, if the tool must run on replay. */
export function noteInstead(
  { log }: Session,
  entry: Entry,
  outcome: Outcome,
  { steers }: FrameworkRules,
): 'tool' | 'step' | undefined {
  const inside = log.inside(entry)
  const frozen = new Set<number | undefined>()
  for (const one of inside) {
    const recordedTool = one.stored.kind === 'tool' && !('note' in one.stored)
    if (recordedTool || frozen.has(one.parent)) frozen.add(one.index)
  }
  const direct = inside.filter((one) => !frozen.has(one.parent))
  // The user's own tool() of that name stands for the call, which must not count twice.
  if (
    direct.some(({ stored }) => stored.kind === 'tool' && nameOf(stored) === nameOf(entry.stored))
  )
    return 'step'
  // Freezing an agent inside a tool would hide every change to its prompt.
  const hides = direct.some((one) => state.ranLive.has(one) || asksModel(one.stored))
  return hides || steers?.(outcome) ? 'tool' : undefined
}

const nameOf = (span: StoredSpan): string | undefined => ('name' in span ? span.name : undefined)

/** Whether the cassette says that this call runs. Each such note answers once. */
export function runsAgain(session: Session, name: string, question: Question): boolean {
  const { tape, extraTapes } = session.recordings
  const notes = [tape, ...extraTapes].flatMap(({ spans }) =>
    spans.filter((span) => 'note' in span && span.name === name && span.note.runsOnReplay),
  )
  if (notes.length === 0) return false
  const counts = state.reruns.get(session) ?? new Map<string, number>()
  const count = counts.get(name) ?? 0
  if (count >= notes.length && !session.policy.options.allowRepeats) return false
  if (lookUp(session, question)) return false
  state.reruns.set(session, counts.set(name, count + 1))
  return true
}
