import type { StoredRequest, StoredSpan } from '../../cassette/format/cassette.js'
import type { Price } from '../../providers/wire.js'
import type { Judge } from './judge.js'
import type { Mode } from './mode.js'

export type Normalizer = 'date' | 'uuid' | 'tmp' | RegExp | ((text: string) => string)

/** A host name, `host:port`, `*.example.com`, or a pattern for `host:port`. */
export type HostRule = string | RegExp

/** Options that a project, a test and `useCassette` all take. Lists add to the project's. */
export interface SharedOptions {
  mode?: Mode
  /** Left out of matching: `body.user`, `body.messages.*.id`, `query.ts`, `args.id`, `headers.range`, `host`. */
  ignore?: readonly string[]
  /** More request headers that count in a match, and are stored. */
  matchHeaders?: readonly string[]
  /** Replay takes this share of each call's recorded time. Default 0. */
  pace?: number
  /** Text that may differ between a call and its recording. */
  normalize?: readonly Normalizer[]
  /** Decides, in place of the built-in matching, whether a recorded request answers this one. */
  match?: (request: StoredRequest, recorded: StoredRequest) => boolean
  /** A recording may answer again once all that match have been used. */
  allowRepeats?: boolean
  /** Keep 401s, 429s, 5xx, failed connections and errors inside streams. */
  recordErrors?: boolean
  /** Fail if a recording was not used. */
  failOnUnused?: boolean
  /** Older recordings are misses: milliseconds, or text such as `'30d'` or `'12h'`. */
  maxAge?: number | string
  /** More cassettes to answer from. They are never written. */
  extraCassettes?: readonly (string | URL)[]
  /** Git refs whose cassettes are searched before a call is paid for. */
  reuse?: readonly string[]
  /** Hosts that are reached directly, and never recorded. */
  allowHosts?: readonly HostRule[]
  /** Loopback hosts whose traffic is recorded although it is no model call. */
  recordHosts?: readonly HostRule[]
  /** Tools that run on replay too, for their side effects. */
  liveTools?: readonly string[]
  /** More text to keep out of cassettes, messages and reports. */
  redact?: readonly (string | RegExp)[]
  /** Values stored as `__NAME__`, and put back on replay. */
  placeholders?: Record<string, string | undefined>
  /** More response headers to store. */
  keepHeaders?: readonly string[]
  /** Sees a copy of each new span. Change it or return another; return `null` to leave it out. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a hook that only changes the span returns nothing
  beforeStore?: (span: StoredSpan) => StoredSpan | null | void
  /** Stored in the cassette for its readers, such as where the recording came from. */
  about?: string
  judge?: Judge
  /** By model id. */
  prices?: Record<string, Price>
}

export interface CassetteOptions extends SharedOptions {
  /** A relative path starts at the working folder. */
  path?: string | URL
}

export interface ProjectOptions extends SharedOptions {
  /** Give every test a cassette, with no wrapper. */
  auto?: boolean
  /** Nothing in a test file reaches the outside unrecorded: tools, hooks, children and workers too. */
  hermetic?: boolean
  /** US dollars that one run may pay, judges included. `FE_MAX_SPEND` comes first. */
  maxSpend?: number
  /** Refuse the network to tests that have no cassette, but for `allowHosts`. */
  blockNetwork?: boolean
  /** Key variables to fill when unset, beside the usual providers'; `false` fills none. */
  placeholderKeys?: readonly string[] | false
}

/** `over` wins, but lists and tables are joined. With nothing over it, gives `base` itself. */
export function mergeOptions<Base extends object, Over extends object>(
  base: Base,
  over: Over,
): Base & Over {
  const given = Object.entries(over)
  if (given.length === 0) return base as Base & Over
  const merged = { ...base } as Record<string, unknown>
  for (const [name, value] of given) {
    const before = merged[name]
    if (Array.isArray(before) && Array.isArray(value))
      merged[name] = [...new Set([...before, ...value])]
    else if (name === 'prices' || name === 'placeholders')
      merged[name] = { ...(before as object), ...value }
    else if (value !== undefined) merged[name] = value
  }
  return merged as Base & Over
}

const unitMs = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 }

export function ageMs(maxAge: number | string): number {
  if (typeof maxAge === 'number') return maxAge
  return Number.parseFloat(maxAge) * unitMs[maxAge.at(-1) as keyof typeof unitMs]
}
