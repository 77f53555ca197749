// Runs one program after another, as `node PROGRAM …` would, but loads what they import only once.
// A program has ended when nothing keeps the event loop going. If it exits, so does this process.
import { pathToFileURL } from 'node:url'

const timers = new Set()
const { setTimeout } = globalThis
globalThis.setTimeout = Object.defineProperties((...args) => {
  const timer = setTimeout(...args)
  timers.add(timer)
  return timer
}, Object.getOwnPropertyDescriptors(setTimeout))

/** Gives a function that removes the listeners added since. */
function listenersNow(emitter) {
  const all = () =>
    emitter.eventNames().flatMap((name) => emitter.rawListeners(name).map((fn) => [name, fn]))
  const before = new Set(all().map(([, fn]) => fn))
  return () => {
    for (const [name, fn] of all()) if (!before.has(fn)) emitter.off(name, fn)
  }
}

let count = 0

process.on('disconnect', () => process.exit())
process.on('message', async ({ args: [program, ...args], cwd, env, mark }) => {
  process.chdir(cwd)
  for (const name of Object.keys(process.env)) delete process.env[name]
  Object.assign(process.env, env)
  // In place, since Vitest's parser keeps the array that it saw first.
  process.argv.splice(1, Infinity, program, ...args)
  const restores = [process, process.stdout, process.stderr].map(listenersNow)
  process.channel.unref()
  let settled = false
  const finish = () => {
    // What Node gives for a top-level await that never ends.
    if (!settled) process.exitCode ??= 13
    process.emit('exit', process.exitCode ?? 0)
    for (const restore of restores) restore()
    for (const timer of timers) clearTimeout(timer)
    timers.clear()
    // Or a secret that one command has seen would be removed by the next, whether it knows it or not.
    globalThis[Symbol.for('frozen-eval.secrets')]?.clear()
    for (const stream of [process.stdout, process.stderr])
      stream.write(`${mark}${process.exitCode ?? 0}\n`)
    process.exitCode = undefined
    process.channel.ref()
  }
  // After the program's own listeners.
  process.once('beforeExit', () => queueMicrotask(finish))
  await import(`${pathToFileURL(program)}?run=${count++}`)
  settled = true
})
