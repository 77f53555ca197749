import http from 'node:http'
import { currentScope, inScope, singleton } from '../../../run/scope.js'
import type { Forwarder } from '../../calls/http/divert.js'
import { questionOf } from '../../calls/http/question.js'
import { refusalOf } from '../../calls/http/response.js'
import { hostPolicy, portOf } from '../../calls/http/route.js'
import { installPlaceholderKeys } from '../../options/placeholder-keys.js'
import { install } from '../install.js'
import { askRelay, forwardTo, type RemoteScope, textOf } from './ask.js'
import type { Claim } from './parent.js'
import { openRelay } from './relay.js'
import { noteClientPorts, Remote } from './remote.js'
import { followChildren } from './spawn.js'

export interface Hub {
  url: string
  /** Runs a set-up. Its own calls go out as ever; what it leaves running is followed afterwards. */
  setUp<T>(fn: () => Promise<T>): Promise<T>
}

/** Hands the calls of a server that several test processes share to the one whose test made them. */
export async function openHub(dist: string): Promise<Hub> {
  const workers = new Set<string>()
  let settingUp = 0

  async function candidates(scope: RemoteScope): Promise<string[]> {
    const ask = async (relay: string): Promise<[string, string]> => [
      relay,
      await askRelay(scope, `${relay}/claim`).then(textOf, () => 'idle'),
    ]
    const claims = await Promise.all([...workers].map(ask))
    const saying = (claim: Claim): string[] =>
      claims.flatMap(([relay, said]) => (said === claim ? relay : []))
    const groups = [saying('mine'), saying('testing'), [...workers]]
    return groups.find((group) => group.length > 0) ?? []
  }

  const report = async (scope: RemoteScope, body: string): Promise<void> => {
    const tell = (relay: string): Promise<unknown> =>
      askRelay(scope, `${relay}/refused`, {}, { body }).then(textOf, () => {})
    await Promise.all((await candidates(scope)).map(tell))
  }

  const forward: Forwarder['forward'] = async (given, request, direct) => {
    const scope: RemoteScope = { ...given, child: undefined }
    const { method, url } = request
    const model = questionOf(request).call.kind === 'llm'
    const host = hostPolicy(scope.recorder.policy, url.hostname, portOf(url))
    if (settingUp > 0 || (!model && host !== 'recorded')) return direct(request)
    const [relay, other] = await candidates(scope)
    if (relay && !other) return forwardTo(relay, scope, request)
    if (host === 'allowed' || (!relay && !model)) return direct(request)
    const message =
      `Refused ${method} ${url.origin}${url.pathname}: it came from a server that global setup ` +
      (relay
        ? 'started, and no request of a test leads to it, while several test files were running. ' +
          'Start the server in beforeAll, or run with --no-file-parallelism.'
        : 'started, while no test file was running.')
    await report(scope, message)
    return refusalOf(new Error(message))
  }

  installPlaceholderKeys()
  install(true)
  const recorder: Remote = new Remote(forward, ({ message }) => {
    void report({ ...currentScope(), recorder }, message)
  })
  const url = await openRelay({
    scopeOf: ({ port }): RemoteScope => ({ recorder, port }),
    handle(_, query, res) {
      const relay = query.get('relay') ?? ''
      workers.add(relay)
      res.on('close', () => workers.delete(relay)).flushHeaders()
    },
  })
  // Vitest's own servers and workers are started outside this scope, and left alone.
  const own = (): RemoteScope | undefined =>
    currentScope()?.recorder === recorder ? (currentScope() as RemoteScope) : undefined
  noteClientPorts(own)
  followChildren((sync) => {
    const scope = own()
    const { allowHosts, recordHosts, placeholderKeys } = recorder.policy.options
    const link = {
      relay: url,
      child: '',
      dist,
      options: { allowHosts, recordHosts, placeholderKeys },
    }
    return scope && !(sync && settingUp > 0) ? { link, scope } : undefined
  })
  return {
    url,
    setUp(fn) {
      settingUp++
      const scope = {
        recorder,
        get direct() {
          return settingUp > 0
        },
      }
      return inScope(scope, fn).finally(() => settingUp--)
    },
  }
}

/** Tells the hub of this process's relay, over a connection that lasts as long as the process. */
export function joinHub(hub: string, relay: string): Promise<void> {
  const address = `${hub}/join?relay=${encodeURIComponent(relay)}`
  return singleton(
    'hub',
    () =>
      new Promise((resolve, reject) => {
        const joined = (res: http.IncomingMessage): void => {
          res.on('error', () => {}).socket.unref()
          resolve()
        }
        http.get(address, { agent: new http.Agent() }, joined).on('error', reject)
      }),
  )
}
