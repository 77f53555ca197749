import { fork, spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { stripVTControlCharacters } from 'node:util'

const streams = ['stdout', 'stderr']

/** Runs `node …args`. Resolves to `{ code, stdout, stderr, output }`; `seen` is the output so far. */
export function inNewProcess(args, options) {
  const child = spawn(process.execPath, args, options)
  const seen = { stdout: '', stderr: '', output: '' }
  for (const stream of streams)
    child[stream].setEncoding('utf8').on('data', (text) => note(seen, stream, text))
  const done = new Promise((end) => child.on('close', (code) => end({ code, ...seen })))
  return Object.assign(done, { child, seen })
}

function note(seen, stream, text) {
  seen[stream] += stripVTControlCharacters(text)
  seen.output += stripVTControlCharacters(text)
}

// Node, Vitest or their dependencies read these as they load, so each setting has hosts of its own.
const readOnce = /^(?:CI|GITHUB_ACTIONS|NODE_(?!ENV)\w+|TZ|LANG|LC_\w+|\w+_COLOR)$/

// Test files share a worker, and each may get this module anew.
globalThis.idleHosts ??= new Map()

/** As `inNewProcess`, in a process that has run such programs before: see host.mjs. */
export function inHost(args, { cwd, env }) {
  const key = JSON.stringify(
    Object.entries(env)
      .filter(([name]) => readOnce.test(name))
      .sort(),
  )
  const idle = globalThis.idleHosts.get(key) ?? []
  globalThis.idleHosts.set(key, idle)
  const host =
    idle.pop() ?? fork(`${import.meta.dirname}/host.mjs`, { env, execArgv: [], silent: true })
  const mark = randomUUID()
  const lastLine = new RegExp(`${mark}(\\d+)\n`)
  const seen = { stdout: '', stderr: '', output: '' }
  return new Promise((resolve) => {
    const end = (code) => {
      for (const stream of streams) host[stream].removeAllListeners('data')
      host.off('close', end)
      const texts = Object.entries(seen).map(([name, all]) => [name, all.split(lastLine)])
      const unmarked = texts.map(([name, parts]) => [
        name,
        parts.filter((_, i) => i % 2 === 0).join(''),
      ])
      resolve({ code, ...Object.fromEntries(unmarked) })
    }
    for (const stream of streams) {
      host[stream].setEncoding('utf8').on('data', (text) => {
        note(seen, stream, text)
        const [code, other] = streams.map((name) => lastLine.exec(seen[name])?.[1])
        if (!code || !other) return
        idle.push(host)
        end(Number(code))
      })
    }
    host.on('close', end)
    host.send({ args, cwd, env, mark })
  })
}
