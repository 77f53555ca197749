import { randomBytes } from 'node:crypto'
import * as fs from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { shownPath } from '../../cassette/store/store.js'
import { FrozenEvalError } from '../../run/error.js'

/** A holder needs milliseconds, so one this old has crashed. */
const abandonedMs = 5000

/**
 * Runs `work` while no other process does so for this file. The lock is a folder with one entry,
 * named for its holder, so that clearing an abandoned lock can never remove a live one.
 */
export function withLock<Result>(file: string, work: () => Result): Result {
  const lock = join(dirname(file), `.${basename(file)}.lock`)
  const holder = randomBytes(8).toString('hex')
  const deadline = Date.now() + 3 * abandonedMs
  while (!take(lock, holder)) {
    if (Date.now() > deadline) {
      const advice = `If nothing else is writing it, remove ${shownPath(lock)}.`
      throw new FrozenEvalError('input', `${shownPath(file)} is locked. ${advice}`)
    }
    clearAbandoned(lock)
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2 + 10 * Math.random())
  }
  try {
    return work()
  } finally {
    release(lock, [holder])
  }
}

function take(lock: string, holder: string): boolean {
  const draft = `${lock}.${holder}`
  fs.mkdirSync(join(draft, holder), { recursive: true })
  try {
    fs.renameSync(draft, lock)
    return true
  } catch {
    fs.rmSync(draft, { recursive: true, force: true })
    return false
  }
}

function clearAbandoned(lock: string): void {
  const isOld = (holder: string): boolean =>
    Math.abs(Date.now() - fs.statSync(join(lock, holder)).mtimeMs) > abandonedMs
  try {
    release(lock, fs.readdirSync(lock).filter(isOld))
  } catch {
    // Its holder let go while we looked.
  }
}

function release(lock: string, holders: string[]): void {
  for (const holder of holders) fs.rmSync(join(lock, holder), { recursive: true, force: true })
  try {
    fs.rmdirSync(lock)
  } catch {
    // The next holder is in it already.
  }
}
