import { guardedScope } from '../../session/active.js'
import { patch } from '../../transports/patch.js'
import type { Foreign } from '../call.js'
import { recordedTransport } from './transport.js'

/** Both major versions of the official SDK. Most frameworks connect through one of them. */
export const mcpSdk = {
  Client(Class: Foreign): unknown {
    patch<unknown, unknown[]>(Class.prototype, 'connect', (_, [transport, ...rest], original) =>
      original(guardedScope() ? recordedTransport(transport) : transport, ...rest),
    )
    return Class
  },
}

export const aiSdkMcp = {
  DefaultMCPClient(Class: Foreign): unknown {
    patch<Foreign, unknown[]>(Class.prototype, 'init', (client, args, original) => {
      if (guardedScope()) client.transport = recordedTransport(client.transport)
      return original(...args)
    })
    return Class
  },
}
