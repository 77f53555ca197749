import { resolve } from 'node:path'
import { readResults } from '../report/results/read.js'
import type { Results } from '../report/results/results.js'
import { FrozenEvalError } from '../run/error.js'
import type { Flags } from './command.js'
import { lastResultsFile } from './last-results.js'

export const jsonFlag = { '--json': 'Print JSON.' }
export const resultsFlag = { '--results <file>': 'Default: .frozen-eval/results.json' }

export function misuse(problem: string): never {
  throw new FrozenEvalError('usage', problem)
}

const typed = (name: string): string =>
  `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`

export function textFlag(flags: Flags, name: string): string | undefined {
  const value = flags[name] as string | undefined
  return value === '' ? misuse(`${typed(name)} is empty.`) : value
}

export function listFlag(flags: Flags, name: string): string[] {
  return (flags[name] as string[] | undefined) ?? []
}

/** `50%` is 0.5. */
export function numberFlag(flags: Flags, name: string): number | undefined {
  const value = textFlag(flags, name)
  if (value === undefined) return undefined
  const [, digits, percent] =
    /^((?:\d+\.?\d*|\.\d+)(?:e-?\d+)?)(%)?$/.exec(value) ??
    misuse(`${typed(name)} takes a number, 0 or more, and not "${value}".`)
  return Number(digits) / (percent ? 100 : 1)
}

/** A bare number above `most` was more likely meant as a percentage, and would allow anything. */
export function shareFlag(flags: Flags, name: string, most = 4): number | undefined {
  const share = numberFlag(flags, name)
  if (share === undefined || share <= most || String(flags[name]).endsWith('%')) return share
  return misuse(`${typed(name)} ${share} would mean ${100 * share}%. Write it with a % sign.`)
}

/** Each `name=value` of a repeated flag. */
export function pairsFlag(flags: Flags, name: string): [string, string][] {
  return listFlag(flags, name).map((pair) => {
    const [, key = '', value = ''] =
      /^([^=]+)=(.*)$/s.exec(pair) ?? misuse(`${typed(name)} takes name=value, and not "${pair}".`)
    return [key, value]
  })
}

export function resultsFrom(flags: Flags): Results {
  return readResults(resolve(textFlag(flags, 'results') ?? lastResultsFile()))
}
