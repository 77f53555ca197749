import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, join, resolve } from 'node:path'
import { shownPath } from '../cassette/store/store.js'
import type { Mode } from '../replay/options/mode.js'
import { installPlaceholderKeys } from '../replay/options/placeholder-keys.js'
import { save } from '../replay/save/writer.js'
import { closeSession, openSession } from '../replay/session/lifecycle.js'
import type { Session } from '../replay/session/session.js'
import { runChild } from '../replay/transports/exec/run-child.js'
import { messageOf } from '../run/error.js'
import { inScope } from '../run/scope.js'
import { misuse } from './flags.js'
import { safe } from './output.js'

export function scriptCassette(command: string[], given?: string): string {
  const script =
    command.find((part) => existsSync(part) && /\.\w+$/.test(part)) ?? (command[0] as string)
  return resolve(given ?? join('__cassettes__', 'scripts', `${basename(script)}.json`))
}

/**
 * Runs a JavaScript or TypeScript file in this process, so that its tools are recorded too, and
 * any other program as a child. Resolves to its exit code, or to 1 after a miss.
 */
export async function runScript(
  [script = '', ...args]: string[],
  file: string,
  mode: Mode,
  prepare?: () => () => string | undefined,
): Promise<number> {
  const inProcess = /\.[cm]?[jt]s$/.test(script)
  if (inProcess && !existsSync(script)) misuse(`There is no script at ${script}.`)
  if (!inProcess && prepare)
    misuse('--override needs a JavaScript or TypeScript script, whose tools are wrapped in tool().')
  installPlaceholderKeys()
  const session = openSession({
    file,
    options: { mode },
    advice: 'npx frozen-eval capture, or replay with --mode new_episodes',
  })
  const scope = { recorder: session }
  const complaint = prepare && inScope(scope, prepare)
  const verdict = (code: number): number => {
    const problem = session.outcome.takeProblem()?.message ?? complaint?.()
    console.error(safe(`frozen-eval: ${problem ?? tally(session, file)}`))
    return problem ? code || 1 : code
  }
  if (!inProcess) {
    const { exitCode } = await runChild(scope, script, args, { inherit: true })
    await closeSession(session, exitCode === 0)
    return verdict(exitCode)
  }
  // The script may call process.exit() or throw, and its paid calls must be kept all the same.
  process.on('exit', (code) => {
    try {
      for (const stop of [...session.log.pending.values()]) stop()
      save(session, code === 0 && session.outcome.problems.length === 0)
    } catch (error) {
      session.fail(new Error(messageOf(error)))
    }
    process.exitCode = verdict(code)
  })
  process.argv = [process.execPath, resolve(script), ...args]
  const { runMain } = createRequire(import.meta.url)('node:module') as {
    runMain(file: string): void
  }
  setImmediate(() => inScope(scope, () => runMain(resolve(script))))
  await once(process, 'beforeExit')
  return Number(process.exitCode ?? 0)
}

function tally({ log }: Session, file: string): string {
  const count = (source: string): number =>
    log.entries.filter((entry) => entry.source === source).length
  return `${count('replayed')} replayed, ${count('recorded')} recorded, in ${shownPath(file)}.`
}
