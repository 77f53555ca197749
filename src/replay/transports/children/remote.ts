import http, { type IncomingMessage } from 'node:http'
import { inScope } from '../../../run/scope.js'
import type { Forwarder } from '../../calls/http/divert.js'
import { policyOf } from '../../options/policy.js'
import { Barrier } from '../../session/barrier.js'
import { patch } from '../patch.js'
import type { RemoteScope } from './ask.js'

/** Stands for a session in another process: requests are forwarded, and all else is refused. */
export class Remote extends Barrier implements Forwarder {
  constructor(
    readonly forward: Forwarder['forward'],
    report: (problem: Error) => void,
  ) {
    super(
      policyOf({}, false),
      (call) =>
        `Refused ${call}: outside the test's own process and thread, only HTTP requests can be ` +
        'recorded. Make it in the test, or add the host to allowHosts.',
      report,
    )
  }
}

/** A server handles each request in a scope that has its client's port, which leads to the test. */
export function noteClientPorts(around: () => RemoteScope | undefined): void {
  patch<unknown, [string, IncomingMessage]>(http.Server.prototype, 'emit', (_, args, original) => {
    const [event, req] = args
    const outer = event === 'request' ? around() : undefined
    if (!outer) return original(...args)
    const scope = { ...outer, port: req.socket?.remotePort }
    patch(req, 'emit', (__, given, emit) => inScope(scope, () => emit(...given)))
    return inScope(scope, () => original(...args))
  })
}
