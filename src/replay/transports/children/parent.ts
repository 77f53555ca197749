import { inScope, singleton } from '../../../run/scope.js'
import { activeScope, type CallScope, hasSession, openSessions } from '../../session/active.js'
import { inRecordedTool } from '../guard.js'
import { callerOn } from '../node-http/own-server.js'
import type { Caller } from './ask.js'
import type { Link } from './link.js'
import { openRelay } from './relay.js'
import { followChildren } from './spawn.js'

/** What a worker says of a client's port: its test's, perhaps its test's, or not its business. */
export type Claim = 'mine' | 'testing' | 'idle'

const isOpen = (scope: CallScope | undefined): boolean => scope?.recorder.state === 'open'

/** Puts the calls of this process's children to its sessions. Resolves to its relay's URL. */
export function answerChildren(dist: string): Promise<string> {
  return singleton('relay', async () => {
    const scopes = new Map<string, CallScope>()
    const scopeOf = ({ child = '', port }: Caller): CallScope | undefined =>
      inScope([port ? callerOn(port) : undefined, scopes.get(child)].find(isOpen), activeScope)
    const relay = await openRelay({
      scopeOf,
      handle(_, query, res) {
        const mine = isOpen(callerOn(Number(query.get('port'))))
        const claim: Claim = mine ? 'mine' : openSessions().length > 0 ? 'testing' : 'idle'
        res.end(claim)
      },
    })
    let count = 0
    followChildren((sync) => {
      const scope = activeScope()
      // A tool that is being recorded will not run on replay, so neither will its children.
      if (!scope || inRecordedTool(scope)) return undefined
      const live = hasSession(scope) && scope.recorder.policy.mode === 'live'
      const child = String(++count)
      if (!sync && hasSession(scope)) {
        scopes.set(child, scope)
        scope.recorder.onClose(() => scopes.delete(child))
      }
      if (sync && live) return undefined
      const { allowHosts, recordHosts, placeholderKeys } = scope.recorder.policy.options
      const options = { allowHosts: live ? [/^/] : allowHosts, recordHosts, placeholderKeys }
      const link: Link = { relay, child, dist, options }
      return { link, scope }
    })
    return relay
  })
}
