import childProcess from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { existsSync, readFileSync, rmSync } from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import threads, { type WorkerOptions } from 'node:worker_threads'
import { singleton } from '../../../run/scope.js'
import type { CallScope } from '../../session/active.js'
import type { Env } from '../exec/base-urls.js'
import { patch } from '../patch.js'
import { linkedEnv, preloadOf } from './environment.js'
import { type Link, linkText, linkVariable } from './link.js'

/** The link for a child that is started now, and whose it is; `undefined` leaves it alone. */
export type Linker = (sync: boolean) => { link: Link; scope: CallScope } | undefined

const current = singleton('linker', (): { linker?: Linker } => ({}))

/** Links the child processes and worker threads that are started from now on. */
export function followChildren(linker: Linker): void {
  const first = !current.linker
  current.linker = linker
  if (!first) return
  // Where spawn, exec, execFile and fork all end up.
  patch<unknown, [{ file: string; envPairs?: string[] }]>(
    childProcess.ChildProcess.prototype,
    'spawn',
    (_, [options], original) => {
      const link = current.linker?.(false)?.link
      if (!link || !options?.envPairs) return original(options)
      const given = Object.fromEntries(options.envPairs.map((pair) => pair.split(/(?<=.)=(.*)/s)))
      const env = Object.entries(linkedEnv(given, options.file, link))
      return original({ ...options, envPairs: env.map((pair) => pair.join('=')) })
    },
  )
  for (const name of ['spawnSync', 'execSync', 'execFileSync'])
    patch(childProcess, name, (_, args: unknown[], original) => runSync(args, original))
  Object.assign(threads, { Worker: new Proxy(threads.Worker, { construct: startThread }) })
  syncBuiltinESMExports()
}

/** This thread is blocked until the child ends, so it cannot answer it: its calls are refused. */
function runSync(args: unknown[], original: (...args: unknown[]) => unknown): unknown {
  const linked = current.linker?.(true)
  const [program, second, third] = args
  if (!linked || typeof program !== 'string') return original(...args)
  const list = Array.isArray(second) ? [second] : []
  const options = (third ?? (list.length > 0 ? undefined : second) ?? {}) as { env?: Env }
  const refusals = join(tmpdir(), `frozen-eval-${randomUUID()}`)
  const env = linkedEnv(options.env ?? process.env, program, { ...linked.link, refusals })
  try {
    return original(program, ...list, { ...options, env })
  } finally {
    if (existsSync(refusals)) {
      linked.scope.recorder.miss(readFileSync(refusals, 'utf8'))
      rmSync(refusals)
    }
  }
}

function startThread(
  Worker: typeof threads.Worker,
  [file, options = {}]: [string | URL, WorkerOptions?],
  newTarget: unknown,
): object {
  const start = (more?: WorkerOptions): object =>
    Reflect.construct(Worker, [file, { ...options, ...more }], newTarget as typeof Worker)
  const link = current.linker?.(false)?.link
  if (!link) return start()
  const preload = ['--require', preloadOf(link)]
  threads.setEnvironmentData(linkVariable, linkText({ ...link, changed: undefined }))
  try {
    return start({ execArgv: [...preload, ...(options.execArgv ?? process.execArgv)] })
  } catch (error) {
    // Flags for the whole process cannot be given to a thread, and hold for it anyway.
    const { code } = error as { code?: string }
    if (options.execArgv || code !== 'ERR_WORKER_INVALID_EXEC_ARGV') throw error
    return start({ execArgv: preload })
  } finally {
    threads.setEnvironmentData(linkVariable, undefined as never)
  }
}
