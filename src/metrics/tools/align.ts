import type { ExpectedTool } from '../sample.js'
import type { MadeCall } from './calls.js'
import { argsProblems, argsScore } from './compare-args.js'
import { pairAnyOrder, pairInOrder } from './pairing.js'
import { listed, showCall } from './show.js'

export interface Rules {
  ordered: boolean
  allowExtraArgs: boolean
  /** A call with some arguments wrong earns the share that is right. */
  partial: boolean
}

/** An expected call beside the actual one. It is text, since matchers do not survive JSON. */
export interface Row {
  status: 'ok' | 'wrong arguments' | 'out of order' | 'missing' | 'extra'
  expected?: string
  actual?: string
  score: number
  problems: string[]
}

// Pairs a call with its namesake even when every argument is wrong, to show them side by side.
const sameName = 1e-9

/** A row per expected call, in order, and then one per extra call. */
export function align(expected: ExpectedTool[], actual: MadeCall[], rules: Rules): Row[] {
  const closeness = expected.map(({ name, args }) =>
    actual.map((call) =>
      call.name === name ? argsScore(args, call.args, rules.allowExtraArgs) : undefined,
    ),
  )
  const credit = (score = 0): number => (rules.partial ? score : Math.floor(score))
  const gains = closeness.map((row) =>
    row.map((score) => (score === undefined ? 0 : credit(score) + sameName * (1 + score))),
  )
  const pairs = new Map(
    rules.ordered
      ? pairInOrder(gains, turnsOf(actual))
      : pairAnyOrder(gains, [...expected.keys()], [...actual.keys()]),
  )
  const without = (list: unknown[], taken: number[]): number[] =>
    [...list.keys()].filter((index) => !taken.includes(index))
  const misplaced = new Map(
    pairAnyOrder(gains, without(expected, [...pairs.keys()]), without(actual, [...pairs.values()])),
  )
  const rows = expected.map((wanted, i): Row => {
    const j = pairs.get(i) ?? misplaced.get(i) ?? -1
    const call = actual[j]
    if (!call) return { status: 'missing', expected: showCall(wanted), score: 0, problems: [] }
    const score = pairs.has(i) ? credit(closeness[i]?.[j]) : 0
    const status = misplaced.has(i) ? 'out of order' : score === 1 ? 'ok' : 'wrong arguments'
    const problems = argsProblems(wanted.args, call.args, rules.allowExtraArgs)
    return { status, expected: showCall(wanted), actual: showCall(call), score, problems }
  })
  for (const j of without(actual, [...pairs.values(), ...misplaced.values()])) {
    rows.push({ status: 'extra', actual: showCall(actual[j] as MadeCall), score: 0, problems: [] })
  }
  return rows
}

function turnsOf(calls: MadeCall[]): number[][] {
  const turns: number[][] = []
  calls.forEach(({ turn }, j) => {
    turns[turn] = [...(turns[turn] ?? []), j]
  })
  return turns
}

/** The rows as a table of expected beside actual. */
export function describeRows(rows: Row[]): string {
  const most = 40
  const shown = rows.length > most ? rows.filter(({ status }) => status !== 'ok') : rows
  const width = Math.min(60, Math.max(8, ...shown.map(({ expected = '' }) => expected.length)))
  const line = (status: string, expected = '-', actual = '-'): string =>
    `${status.padEnd(15)}  ${expected.padEnd(width)}  ${actual}`
  const lines = shown.map(
    (row) =>
      line(row.status, row.expected, row.actual) +
      listed(row.problems, 5).replaceAll('\n', '\n    '),
  )
  return listed([line('', 'expected', 'actual'), ...lines], most + 1)
}
