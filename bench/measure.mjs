import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'

export const root = resolve(import.meta.dirname, '..')
export const rounds = Number(process.env.ROUNDS ?? 7)

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]
export const ratio = (a, b) => `${(a / b).toFixed(2)}×`

/** The median of each round's own ratio, which a machine that slows down between rounds moves least. */
export const pairedRatio = (a, b) => ratio(median(a.map((value, i) => value / b[i])), 1)

const scratched = []
process.on('exit', () => {
  for (const dir of scratched) rmSync(dir, { recursive: true, force: true })
})

/** A folder inside the checkout, where packages resolve, that goes when the process ends. */
export function scratch() {
  mkdirSync(join(root, '.tmp'), { recursive: true })
  const dir = mkdtempSync(join(root, '.tmp', 'bench-'))
  scratched.push(dir)
  return dir
}

/** Runs a script in a process of its own, and parses the JSON that it prints. */
export function child(script, ...args) {
  const argv = ['--expose-gc', join(import.meta.dirname, script), ...args.map(String)]
  return JSON.parse(execFileSync(process.execPath, argv, { encoding: 'utf8' }))
}

/** Measures each in turn, round after round, so that a busy machine slows all alike. */
export async function inTurn(contenders) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]))
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of Object.entries(contenders)) samples[name].push(await measure())
  }
  return samples
}
