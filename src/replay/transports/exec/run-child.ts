import { spawn } from 'node:child_process'
import { constants } from 'node:os'
import { FrozenEvalError, messageOf } from '../../../run/error.js'
import { inScope } from '../../../run/scope.js'
import { placeholderKeys } from '../../options/placeholder-keys.js'
import { type CallScope, hasSession } from '../../session/active.js'
import { within } from '../../timers.js'
import { type Env, usualBaseUrls } from './base-urls.js'
import type { ExecOptions, ExecResult } from './options.js'
import { openRecorder } from './recorder.js'

/** With `inherit`, the child uses this process's terminal, and its output is not collected. */
export async function runChild(
  scope: CallScope,
  command: string,
  args: readonly string[],
  options: ExecOptions & { inherit?: boolean },
): Promise<ExecResult> {
  const env: Env = { ...process.env, ...placeholderKeys(), ...options.env }
  const recorder = await openRecorder(scope, upstreamsOf(env, options.baseUrls))
  try {
    // Older Python clients read OPENAI_API_BASE.
    const urls = { OPENAI_API_BASE: recorder.baseUrls.OPENAI_BASE_URL, ...recorder.baseUrls }
    // Directly, or a hermetic run would follow it a second time.
    const child = inScope({ ...scope, direct: true }, () =>
      spawn(command, args, {
        cwd: options.cwd,
        env: { ...env, ...proxyVariables(scope, env, recorder.proxy), ...urls },
        stdio: options.inherit ? 'inherit' : 'pipe',
      }),
    )
    if (hasSession(scope)) scope.recorder.onClose(() => child.kill('SIGKILL'))
    const result = { exitCode: 0, stdout: '', stderr: '' }
    for (const name of ['stdout', 'stderr'] as const) {
      child[name]?.setEncoding('utf8').on('data', (text) => {
        result[name] += text
      })
    }
    child.stdin?.on('error', () => {}).end(options.input)
    const closed = new Promise((done) => child.on('close', done))
    result.exitCode = await new Promise((resolve, reject) => {
      child.on('error', (error) =>
        reject(new FrozenEvalError('usage', `Cannot run ${command}: ${messageOf(error)}.`)),
      )
      child.on('exit', (code, signal) =>
        resolve(code ?? 128 + constants.signals[signal ?? 'SIGKILL']),
      )
    })
    // A process that the child left running may hold its output open.
    await within(1000, closed)
    for (const stream of [child.stdout, child.stderr]) stream?.destroy()
    return result
  } finally {
    recorder.close()
  }
}

function upstreamsOf(env: Env, more: Record<string, string> = {}): Record<string, URL> {
  const all = Object.entries({ ...usualBaseUrls(env), ...more }).map(([name, usual]) => {
    const url = more[name] ?? (env[name] || usual)
    if (/^\w+$/.test(name) && /^https?:\/\//.test(url) && URL.canParse(url))
      return [name, new URL(url)]
    throw new FrozenEvalError(
      'usage',
      `fe.exec: ${name} must be a variable that holds an http or https URL.`,
    )
  })
  return Object.fromEntries(all)
}

/** On replay, a client that honours proxy variables cannot reach any other host unnoticed. */
function proxyVariables(scope: CallScope, env: Env, proxy: string): Env {
  const { mode, options } = scope.recorder.policy
  const open = hasSession(scope) && (scope.recorder.records || mode === 'live')
  const allowed = (options.allowHosts ?? []).flatMap((rule) =>
    typeof rule === 'string' ? rule.replace(/^\*/, '') : [],
  )
  const direct = [
    '127.0.0.1',
    'localhost',
    ...(open ? [env.NO_PROXY ?? env.no_proxy ?? []].flat() : allowed),
  ].join(',')
  const proxies = open ? [] : ['HTTP_PROXY', 'HTTPS_PROXY', 'http_proxy', 'https_proxy']
  return {
    NO_PROXY: direct,
    no_proxy: direct,
    ...Object.fromEntries(proxies.map((name) => [name, proxy])),
  }
}
