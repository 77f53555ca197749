import { currentScope, type Scope, singleton } from '../../run/scope.js'
import { Session } from './session.js'

export interface SessionScope extends Scope {
  recorder: Session
}

interface Registry {
  open: Set<Session>
  /** Calls made by tests that had ended. No test is left to fail, so the test file does. */
  late: Error[]
  /** Told of every cassette that closes. */
  onClose?: (session: Session) => void
  /** Opens a session for the running test, when it has none. */
  forPlainTest?: () => Session | undefined
}

export const registry: Registry = singleton('sessions', () => ({ open: new Set(), late: [] }))

/**
 * The scope that a call made now belongs to. Code that lost its test's context, such as a queue
 * started at module level, belongs to the one cassette that is open; if that is unclear, or the
 * test has ended, the scope refuses every call.
 */
export function activeScope(): SessionScope | undefined {
  const scope = currentScope() as SessionScope | undefined
  if (scope?.direct) return undefined
  const session = scope?.recorder
  if (session && session.state !== 'closed') return scope
  if (session?.file && session.choice.mode !== 'live') return { recorder: tooLate(session) }
  const open = openSessions()
  if (open.length > 1) return { recorder: unclear(open) }
  return open[0] && { recorder: open[0] }
}

export function currentSession(): Session | undefined {
  return (currentScope()?.recorder as Session | undefined) ?? activeScope()?.recorder
}

/** The innermost session of each running test that has anything to say about a call. */
export function openSessions(): Session[] {
  const open = [...registry.open].filter((session) => session.state === 'open')
  const outers = new Set(open.map((session) => session.outer))
  return open.filter((session) => !outers.has(session) && (session.watching || session.refusal))
}

export function sessionName(session: Session): string {
  return session.test ? `the test "${session.test.title}"` : `the cassette ${session.file}`
}

function tooLate(session: Session): Session {
  return new Session({
    options: session.own,
    refusal: (call) =>
      `Refused ${call}: it was made after ${sessionName(session)} had ended. Await the call, or ` +
      'stop the work that makes it, before the test returns.',
    onProblem(problem) {
      registry.late.push(problem)
      console.warn(`frozen-eval: ${problem.message}`)
    },
  })
}

function unclear(open: Session[]): Session {
  return new Session({
    refusal: (call) =>
      `Refused ${call}: it came from code that no test's context reaches, while ${open.length} ` +
      'tests were running, so it has no cassette. Start that code inside the test, or do not run ' +
      'these tests concurrently.',
    onProblem(problem) {
      for (const session of open) session.fail(problem)
    },
  })
}
