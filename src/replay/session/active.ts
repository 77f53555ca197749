import { currentScope, type Scope, singleton } from '../../run/scope.js'
import { policyOf } from '../options/policy.js'
import { Barrier } from './barrier.js'
import type { Session } from './session.js'

export interface SessionScope extends Scope {
  recorder: Session
}

/** Where a call belongs: to a session, or behind a barrier that refuses it. */
export interface CallScope extends Scope {
  recorder: Session | Barrier
}

interface Registry {
  open: Set<Session>
  /** Problems that no test is left to fail with, so the test file does. */
  late: Error[]
  /** Takes or refuses the calls that are made while no test is running. */
  outside?: () => Session | Barrier | undefined
  /**
   * The sessions of modules, hooks and fixtures, which are not among the `open`. What they start,
   * such as a server, goes on to work for tests, so each says whether it takes a call made now.
   */
  supporting: WeakMap<Session | Barrier, () => boolean>
  /** Told of every cassette that closes. */
  onClose?: (session: Session) => void
  /** Stops waiting for a test that no wrapper runs. */
  endTest?: (session: Session, problem: Error) => void
  /** Opens a session for the running test, when it has none. */
  forPlainTest?: () => Session | undefined
}

export const registry: Registry = singleton('sessions', () => ({
  open: new Set(),
  late: [],
  supporting: new WeakMap(),
}))

export function hasSession(scope: Scope | undefined): scope is SessionScope {
  return scope !== undefined && (scope as CallScope).recorder.state !== 'barrier'
}

/**
 * The scope that a call made now belongs to. Code that lost its test's context, such as a queue
 * started at module level, belongs to the one cassette that is open; if that is unclear, or the
 * test has ended, the scope refuses every call.
 */
export function activeScope(): CallScope | undefined {
  const scope = currentScope() as CallScope | undefined
  if (scope?.direct) return undefined
  const own = scope?.recorder
  const takes = own && registry.supporting.get(own)
  if (own && own.state !== 'closed' && (takes?.() ?? true)) return scope
  if (own?.state === 'closed' && own.file && !takes && own.policy.mode !== 'live')
    return { recorder: tooLate(own) }
  const open = openSessions()
  const recorder = open.length > 1 ? unclear(open) : (open[0] ?? registry.outside?.())
  return recorder && { recorder }
}

/** The scope whose cassette, mocks or guard have a say in a call made now, if any. */
export function guardedScope(): CallScope | undefined {
  const scope = activeScope()
  return hasSession(scope) && !hasSay(scope.recorder) ? undefined : scope
}

/** The scope that keeps the spans of a call made now, if any. */
export function watchedScope(): SessionScope | undefined {
  const scope = activeScope()
  return hasSession(scope) && scope.recorder.watching ? scope : undefined
}

/** The session of the running test, or of the cassette that the user opened. */
export function currentSession(): Session | undefined {
  const isOwn = (scope?: Scope): boolean =>
    scope !== undefined && !registry.supporting.has(scope.recorder as Session)
  const scope = isOwn(currentScope()) ? currentScope() : activeScope()
  return hasSession(scope) && isOwn(scope) ? scope.recorder : undefined
}

const hasSay = (session: Session): boolean => session.watching || session.refusal !== undefined

/** The innermost session of each running test that has anything to say about a call. */
export function openSessions(): Session[] {
  const open = [...registry.open].filter((session) => session.state === 'open')
  const outers = new Set(open.map((session) => session.outer))
  return open.filter((session) => !outers.has(session) && hasSay(session))
}

function tooLate({ policy, name, outcome }: Session): Barrier {
  return new Barrier(
    policy,
    (call) =>
      `Refused ${call}: it was made after ${name} had ended. Await the call, or ` +
      'stop the work that makes it, before the test returns. If a framework starts it in the ' +
      "background, as for a chat's title or a scorer, turn that off in tests. If it is a worker " +
      'that serves later tests too, start it in beforeAll. If it is a queue that tests share, run them one at a time.',
    (problem) => {
      if (outcome.givenUp) return
      registry.late.push(problem)
      console.warn(`frozen-eval: ${problem.message}`)
    },
  )
}

function unclear(open: Session[]): Barrier {
  return new Barrier(
    policyOf({}, false),
    (call) =>
      `Refused ${call}: it came from code that no test's context reaches, while several ` +
      'tests were running, so it has no cassette. Start that code inside the test, or do not run ' +
      'these tests concurrently. In an evalSuite, that is  concurrency: 1',
    (problem) => {
      for (const session of open) session.fail(problem)
    },
  )
}
