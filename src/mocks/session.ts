import { currentSession, registry } from '../replay/session/active.js'
import type { Session } from '../replay/session/session.js'
import { install } from '../replay/transports/install.js'
import { FrozenEvalError } from '../run/error.js'

/** The session that a mock made now belongs to, and ends with. */
export function mockedSession(name: string): Session {
  install(true)
  const own = currentSession()
  const session = own?.state === 'open' ? own : registry.forPlainTest?.()
  if (session) return session
  throw new FrozenEvalError(
    'usage',
    `${name}() lasts for one test, so call it inside a test, a beforeEach or useCassette(). Concurrent tests need the frozenEval() plugin.`,
  )
}
