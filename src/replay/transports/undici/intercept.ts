import { createRequire } from 'node:module'
import { join } from 'node:path'
import type { Readable } from 'node:stream'
import { concerns } from '../../calls/http/route.js'
import type { CallScope } from '../../session/active.js'
import { guardedScope } from '../../session/active.js'
import { headersOf, type RawHeaders, webResponse, wholeBody } from '../node-streams.js'
import { patch } from '../patch.js'
import { exchangeUnlessMocked } from '../socket-mocks.js'
import { concernsSocket, socketUrl } from '../websocket/route.js'
import { drive, type Handler } from './handler.js'

// An agent hands a request to a pool and the pool to a client, perhaps later. The first one decides.
const decided = Symbol.for('frozen-eval.dispatched')

interface Options {
  origin?: string | URL
  path: string
  method: string
  query?: Record<string, string>
  headers?: RawHeaders | unknown[] | Iterable<[string, unknown]> | null
  body?: unknown
  upgrade?: unknown
  [decided]?: true
}

interface Dispatcher {
  request(options: object): Promise<{ statusCode: number; headers: RawHeaders; body: Readable }>
}

const globalKeys = [1, 2].map((version) => Symbol.for(`undici.globalDispatcher.${version}`))
const seen = new WeakSet<object>()
const patched = new WeakSet<object>()
let loadedPackage: (() => { Agent?: { prototype: object } } | undefined) | undefined

/** Reaches every dispatcher of Node's own undici, and of the project's if it is loaded. */
export function interceptUndici(): void {
  // Node makes its dispatcher when one of fetch's classes is first touched. A bare mention would be
  // bundled away.
  if (!globalThis.Response) return
  loadedPackage ??= findPackage()
  for (const key of globalKeys) patchBaseOf(Reflect.get(globalThis, key))
  patchBaseOf(loadedPackage()?.Agent?.prototype)
}

function patchBaseOf(dispatcher: object | undefined): void {
  if (!dispatcher || seen.has(dispatcher)) return
  seen.add(dispatcher)
  let base = dispatcher
  while (base && base.constructor.name !== 'DispatcherBase') base = Object.getPrototypeOf(base)
  if (!base || patched.has(base)) return
  patched.add(base)
  patch(base, 'dispatch', dispatch)
}

function findPackage(): NonNullable<typeof loadedPackage> {
  try {
    const require = createRequire(join(process.cwd(), 'package.json'))
    const file = require.resolve('undici')
    return () => require.cache[file]?.exports
  } catch {
    return () => undefined
  }
}

function dispatch(
  dispatcher: Dispatcher,
  [options, handler]: [Options, Handler],
  original: (...args: unknown[]) => unknown,
): unknown {
  if (!options?.origin || options[decided] || options.method === 'CONNECT')
    return original(options, handler)
  const scope = guardedScope()
  const url = scope && new URL(new URL(options.origin).origin + options.path)
  const pass = (sent?: object, to = handler): unknown =>
    original({ ...options, ...sent, [decided]: true }, to)
  if (!scope || !url) return pass()
  if (options.upgrade)
    return upgrade(scope, socketUrl(url, options.upgrade), options, handler, pass)
  if (!concerns(scope.recorder.policy, url)) return pass()
  if (options.query) url.search = String(new URLSearchParams(options.query))
  void drive(handler, (signal) => answer(scope, url, dispatcher, options, signal))
  return true
}

function upgrade(
  scope: CallScope,
  url: URL | undefined,
  options: Options,
  handler: Handler,
  pass: (sent?: object, to?: Handler) => unknown,
): unknown {
  try {
    if (!url || !concernsSocket(scope, url)) return pass()
  } catch (refusal) {
    void drive(handler, () => Promise.reject(refusal))
    return true
  }
  void drive(handler, async (signal, upgraded) => {
    const { upgradeOverUndici } = await import('../websocket/over-undici.js')
    const request = { url, headers: headersOf(options.headers ?? {}), signal }
    return upgradeOverUndici(scope, request, upgraded, pass, 'onRequestStart' in handler)
  })
  return true
}

async function answer(
  scope: CallScope,
  url: URL,
  dispatcher: Dispatcher,
  options: Options,
  signal: AbortSignal,
): Promise<Response> {
  const headers = headersOf(options.headers ?? {})
  const body = await bodyOf(options.body, headers)
  return exchangeUnlessMocked(
    scope,
    { method: options.method, url, headers: () => headers, body, signal },
    async (out) => {
      const sent = {
        path: out.url.pathname + out.url.search,
        query: undefined,
        headers: Object.fromEntries(out.headers()),
        body: out.body,
        signal: out.signal,
      }
      const got = await dispatcher.request({
        ...options,
        ...sent,
        maxRedirections: undefined,
        [decided]: true,
      })
      return webResponse(out.method, got.statusCode, got.headers, got.body)
    },
  )
}

async function bodyOf(body: unknown, headers: Headers): Promise<string | Uint8Array | undefined> {
  if (body == null || typeof body === 'string') return body ?? undefined
  if (
    !ArrayBuffer.isView(body) &&
    !/FormData|Blob|File|ArrayBuffer/.test(Object.prototype.toString.call(body))
  ) {
    return wholeBody(body as AsyncIterable<Uint8Array>)
  }
  const encoded = new Response(body as Blob)
  const type = encoded.headers.get('content-type')
  if (type && !headers.has('content-type')) headers.set('content-type', type)
  return new Uint8Array(await encoded.arrayBuffer())
}
