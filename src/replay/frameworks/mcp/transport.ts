import { exchange } from '../../calls/http/exchange.js'
import { guardedScope } from '../../session/active.js'
import { within } from '../../timers.js'
import { callFrameworkTool, type Foreign } from '../call.js'
import { Line, type Message, type Reply } from './line.js'
import { serverName } from './server-name.js'

const handshake = /^(?:initialize|server\/discover|notifications\/initialized)$/
const probeMs = 10_000

/** `undefined` for a transport that leads to no other process, as far as can be seen. */
function nameOf(transport: Foreign): string | undefined {
  const url = transport._url ?? transport.url
  const program = transport._serverParams ?? transport.serverParams
  if (url && URL.canParse(url)) return serverName({ url })
  return program?.command ? serverName(program) : undefined
}

/** Stands in for an MCP transport, and puts each request to the cassette before the server. */
export function recordedTransport(real: Foreign): unknown {
  const server = nameOf(real)
  const line = new Line(real, server === undefined)

  async function send(message: Message, options?: unknown): Promise<void> {
    const { id, method = '' } = message
    const isRequest = id !== undefined && method !== '' && !method.startsWith('subscriptions/')
    if (isRequest) {
      const reply = await answer(server, message, () => line.ask(message, options))
      line.listeners.onmessage?.({ jsonrpc: '2.0', id, ...reply })
    } else if (line.isOpen) await line.tell(message, options)
    if (handshake.test(method) && method !== 'server/discover') line.owe(message)
  }

  const own = Object.assign(line.listeners, {
    send,
    start: async () => (server === undefined ? line.open() : undefined),
    close: () => line.close(),
    // With this, a client would start a second copy of the server to probe it.
    _serverParams: undefined,
  })
  return new Proxy(real, {
    get(target, field) {
      if (Object.hasOwn(own, field)) return own[field]
      const value = target[field]
      return typeof value === 'function' && field !== 'constructor' ? value.bind(target) : value
    },
    set: (target, field, value) =>
      Reflect.set(Object.hasOwn(own, field) ? own : target, field, value),
  })
}

async function answer(
  server: string | undefined,
  { method = '', params }: Message,
  ask: () => Promise<Reply>,
): Promise<Reply> {
  if (method === 'tools/call') return callTool(params, ask)
  const scope = guardedScope()
  if (!scope || server === undefined) return ask()
  // Another version of the client must still match.
  const { _meta, ...asked } = handshake.test(method) ? ({} as Foreign) : (params ?? {})
  const response = await exchange(
    scope,
    {
      method: 'POST',
      url: new URL(`http://mcp.invalid/${encodeURIComponent(server)}/${method}`),
      headers: () => new Headers({ 'content-type': 'application/json' }),
      body: JSON.stringify(asked),
    },
    async () => Response.json(await (method === 'server/discover' ? probe(ask) : ask())),
  )
  return (await response.json()) as Reply
}

/** Older servers turn this request down in many ways, which all mean that they do not know it. */
async function probe(ask: () => Promise<Reply>): Promise<Reply> {
  const unknown = { error: { code: -32601, message: 'Method not found' } }
  const reply = ask().catch(() => unknown)
  return (await within(probeMs, reply)) ? reply : unknown
}

async function callTool(params: Foreign, ask: () => Promise<Reply>): Promise<Reply> {
  const { name, arguments: input = {}, inputResponses: resume } = params
  const run = async (): Promise<unknown> => {
    const { result, error } = await ask()
    if (error) throw Object.assign(new Error(error.message), { rpc: error })
    return result
  }
  const args = resume ? [input, { resume }] : [input]
  try {
    return { result: await callFrameworkTool({ names: [name], args, run, prefixed: true }) }
  } catch (error) {
    const { rpc } = error as { rpc?: Reply['error'] }
    if (rpc) return { error: rpc }
    throw error
  }
}
