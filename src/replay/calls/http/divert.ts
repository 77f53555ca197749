import { installed } from '../../../run/scope.js'
import type { CallScope } from '../../session/active.js'
import type { Outgoing, Send } from './outgoing.js'
import { hostPolicy, portOf } from './route.js'
import { tracingAnswer } from './tracing.js'

/** A recorder whose calls another process decides. */
export interface Forwarder {
  forward(scope: CallScope, request: Outgoing, direct: Send): Promise<Response>
}

/** Sees each request of a hermetic run that the cassette is asked about. */
export type RequestCheck = (scope: CallScope, request: Outgoing) => void

/** Under `hermetic`, the answer to a request that no cassette of this process is asked about. */
export function divert(
  scope: CallScope,
  request: Outgoing,
  direct: Send,
): Response | Promise<Response> | undefined {
  const { recorder } = scope
  const { policy } = recorder
  if (!policy.options.hermetic) return undefined
  const { url } = request
  const upload = tracingAnswer(request)
  if (upload)
    return hostPolicy(policy, url.hostname, portOf(url)) === 'allowed' ? direct(request) : upload
  if ('forward' in recorder) return (recorder as Forwarder).forward(scope, request, direct)
  installed<RequestCheck>('request-check')?.(scope, request)
  return undefined
}
