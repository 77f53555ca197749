import { AsyncLocalStorage } from 'node:async_hooks'
import type { Run } from './run.js'

/** What the layers above `run` may ask of whoever is collecting the spans. */
export interface Recorder {
  readonly signal: AbortSignal | undefined
  /** To be told when a metric cannot tell, since a failure of the run then says nothing about the app. */
  readonly outcome?: { noteErrored(): void }
  /** How often its run has been looked at, and by which metrics. */
  readonly reads?: { count: number; by?: Set<string> }
  /** What the `redact` option names. */
  readonly redact?: readonly (string | RegExp)[]
  /** The text without its secrets, as a cassette would store it. */
  scrubbed?(text: string): string
  /** The text with the ids of its recording in place of this run's. */
  asRecorded?(text: string): string
  /** Fixes which spans have happened so far, to be read later; `undefined` if none are kept. */
  snapshot(): (() => Run) | undefined
}

/** Follows a test through its awaits, so that concurrent tests keep their calls apart. */
export interface Scope {
  recorder: Recorder
  /** Index of the step or tool that the code is running inside. */
  parent?: number
  /** Calls go straight to the network: the recorder's own forwarding, or a judge's SDK. */
  direct?: boolean
}

/** One value per process and name, shared by every copy of the package. */
export function singleton<T>(name: string, create: () => T): T {
  const holder = globalThis as Record<symbol, T | undefined>
  const key = Symbol.for(`frozen-eval.${name}`)
  holder[key] ??= create()
  return holder[key]
}

/** The singleton of that name, if anything has made it. */
export function installed<T>(name: string): T | undefined {
  return (globalThis as Record<symbol, T | undefined>)[Symbol.for(`frozen-eval.${name}`)]
}

const storage = singleton('scope', () => new AsyncLocalStorage<Scope | undefined>())

export function currentScope(): Scope | undefined {
  return storage.getStore()
}

export function inScope<T>(scope: Scope | undefined, fn: () => T): T {
  return storage.run(scope, fn)
}

/** For a caller that cannot pass a function: all that follows from here is in the scope. */
export function enterScope(scope: Scope): void {
  storage.enterWith(scope)
}
