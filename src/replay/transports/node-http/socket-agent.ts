import http, { type RequestOptions } from 'node:http'
import https from 'node:https'
import { patch } from '../patch.js'

/** The `ws` package opens its own connection, and would pass by every agent. */
export function giveSocketsAnAgent(): void {
  for (const [module, protocol] of [
    [http, 'http:'],
    [https, 'https:'],
  ] as const) {
    patch<unknown, [RequestOptions?, ...unknown[]]>(module, 'request', (_, args, original) => {
      const [options, ...rest] = args
      const { agent, createConnection, headers, defaultPort } = options ?? {}
      if (agent || !createConnection || !Object.keys(headers ?? {}).includes('Sec-WebSocket-Key'))
        return original(...args)
      const own = Object.assign(new http.Agent(), { createConnection, protocol, defaultPort })
      return original({ ...options, agent: own }, ...rest)
    })
  }
}
