import { isWrapped, type ToolOptions } from '../../run/trace.js'
import { callTool } from '../calls/tool/call.js'
import type { FrameworkRules } from '../calls/tool/framework.js'
import { type SessionScope, watchedScope } from '../session/active.js'

// biome-ignore lint/suspicious/noExplicitAny: the frameworks' own types are not ours to import
export type Foreign = any
export type Method = (...args: Foreign[]) => Foreign

export interface FrameworkCall extends FrameworkRules, Pick<ToolOptions, 'errors'> {
  /** The name that the model knows first, then any other that `liveTools` may use. */
  names: [string, ...string[]]
  /** What identifies the call: the model's arguments, and a person's answer if it waited for one. */
  args: unknown[]
  run(): unknown
  /** A wrapper around it may have put a server's name before its own. */
  prefixed?: boolean
}

/** Mocks, replays, records or just runs a call to a tool that nobody wrapped. */
export function callFrameworkTool(call: FrameworkCall): unknown {
  const scope = watchedScope()
  if (!scope || isUnderWay(scope, call)) return call.run()
  const { names, args, run, errors } = call
  const live = names.some((name) => scope.recorder.policy.options.liveTools?.includes(name))
  return callTool(scope, names[0], { fn: run, args, run }, { live, errors }, call)
}

/** Whether the tool that the code is inside is this very call, as under `wrapTools`. */
function isUnderWay({ recorder: { log }, parent }: SessionScope, call: FrameworkCall): boolean {
  const entry = log.entries[parent ?? -1]
  if (entry?.stored.kind !== 'tool' || entry.done) return false
  // A sub-agent may have a tool of its caller's name.
  if (log.inside(entry).some(({ stored }) => stored.kind === 'llm')) return false
  const plain = (name: string): string => name.replace(/[^a-z0-9]/gi, '')
  const outer = entry.stored.name
  return call.names.some((name) =>
    call.prefixed ? plain(outer).endsWith(plain(name)) : outer === name,
  )
}

/** The function, with each call described to `callFrameworkTool`, unless the user wrapped it. */
export function followed<F extends Method>(
  fn: F,
  describe: (...args: Foreign[]) => Omit<FrameworkCall, 'run'>,
): F {
  if (typeof fn !== 'function' || isWrapped(fn)) return fn
  return new Proxy(fn, {
    apply: (target, self, args) =>
      callFrameworkTool({ ...describe(...args), run: () => Reflect.apply(target, self, args) }),
  })
}

/** The function, with its first argument changed. */
export function withFirst<F extends Method>(fn: F, change: (first: Foreign) => unknown): F {
  return new Proxy(fn, {
    apply: (target, self, [first, ...rest]) =>
      Reflect.apply(target, self, [change(first), ...rest]),
  })
}
