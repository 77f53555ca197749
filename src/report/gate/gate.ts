import type { Base } from '../compare/base.js'
import { type Amount, amounts, type Changes, changesOf } from '../compare/changes.js'
import { type Pair, pairTests, removedTests } from '../compare/pair.js'
import { toolChange } from '../compare/tool-change.js'
import { spendOf, titleOf } from '../results/figures.js'
import type { Results, TestResult } from '../results/results.js'
import { allRuns } from '../results/tally.js'
import { amountNames, shownAmount, shownChange } from '../views/units.js'
import type { Finding, Rule, Verdict } from './verdict.js'

export const rules: Rule[] = [
  'failed',
  'errored',
  'empty',
  'score',
  'removed-tool',
  'tokens',
  'cost',
  'latency',
]
export type { Finding, Rule, Verdict }

export interface Limits {
  /** US dollars for the whole run. */
  maxCost?: number
  /** The drop in a metric's mean that is allowed, significant or not. */
  maxRegression?: number
  /** As a share of the base's figure. */
  maxIncrease: Partial<Record<Amount, number>>
  /** Increases count for the run as a whole, and not for each test. */
  totals?: boolean
  /** Rules whose findings are shown, and do not fail the gate. */
  allow: readonly Rule[]
}

export const defaultLimits: Limits = { maxIncrease: { tokens: 0.5, costUsd: 0.5 }, allow: [] }

export function judgeRun(
  results: Results,
  base: Base | undefined,
  root: string,
  limits: Limits,
): { verdict: Verdict; pairs: Pair[] } {
  const against = base ?? { name: '', baseline: [], cassettes: new Map() }
  const pairs = pairTests(results, against, root)
  const changes = changesOf(
    results,
    pairs,
    removedTests(results, against),
    against.baseline.length > 0,
  )
  const findings = [
    ...failures(results),
    ...emptiness(results, pairs, changes),
    ...regressions(changes, limits),
    ...pairs.flatMap(removedTools),
    ...increases(pairs, changes, limits),
    ...overBudget(results, limits),
  ].map((finding) =>
    limits.allow.includes(finding.rule) ? { ...finding, allowed: true } : finding,
  )
  const unpriced = changes.totals.costUsd.unknown
  const scored = new Set(changes.metrics.map(({ name }) => name))
  const dropped = [
    ...new Set(pairs.flatMap(({ before }) => Object.keys(before?.scores ?? {}))),
  ].filter((name) => !scored.has(name))
  const notes = [
    base &&
      !pairs.some(({ before }) => before) &&
      `No test has a cassette or a baseline entry in ${base.name}, so none was compared.`,
    dropped.length > 0 && `No longer scored, and so not compared: ${dropped.join(', ')}.`,
    !results.complete && 'Only part of the suite ran.',
    unpriced > 0 && `Tests whose cost is unknown, and was not compared: ${unpriced}.`,
  ].filter((note) => typeof note === 'string')
  const passed = findings.every(({ allowed }) => allowed)
  return {
    verdict: {
      passed,
      base: base?.name,
      warnings: [],
      findings,
      edits: [],
      suites: [],
      notes,
      ...changes,
      added: base ? changes.added : [],
    },
    pairs,
  }
}

const placeOf = (test: TestResult): Pick<Finding, 'test' | 'file' | 'line'> => ({
  test: titleOf(test),
  file: test.file,
  line: test.line,
})

function failures({ errors, files, tests }: Results): Finding[] {
  return [
    ...errors.map((message): Finding => ({ rule: 'failed', message })),
    ...files.flatMap(({ file, errors: own }) =>
      own.map((message): Finding => ({ rule: 'failed', message, test: file, file })),
    ),
    ...tests.flatMap((test): Finding[] => {
      const broken = test.runs
        .flatMap((run) => run.metrics)
        .find(({ status }) => status === 'errored')
      if (broken)
        return [
          {
            rule: 'errored',
            message: `${broken.name} errored: ${broken.reason}`,
            ...placeOf(test),
          },
        ]
      return test.status === 'failed'
        ? [{ rule: 'failed', message: failureOf(test), ...placeOf(test) }]
        : []
    }),
  ]
}

/** A scoring error lists every metric; a reviewer needs only those that failed. */
function failureOf({ errors: [error = 'It failed.'], runs }: TestResult): string {
  const failed = runs.flatMap((run) => run.metrics).filter(({ status }) => status === 'failed')
  const listed = error.startsWith(`${failed.map(({ name }) => name).join(', ')} failed.`)
  return listed
    ? failed.map(({ name, score, reason }) => `${name} ${score?.toFixed(2)}: ${reason}`).join('\n')
    : error
}

function emptiness(results: Results, pairs: Pair[], { metrics }: Changes): Finding[] {
  if (pairs.length === 0) return [{ rule: 'empty', message: 'No test ran.' }]
  if (metrics.some(({ mean }) => mean !== undefined)) return []
  // A suite of cassettes and plain assertions has no scores to lose.
  const replaysOnly = metrics.length === 0 && allRuns(results).some(({ spans }) => spans.length > 0)
  const hadScores = pairs.some(({ before }) => Object.keys(before?.scores ?? {}).length > 0)
  return replaysOnly && !hadScores ? [] : [{ rule: 'empty', message: 'Nothing was scored.' }]
}

function regressions({ metrics }: Changes, { maxRegression }: Limits): Finding[] {
  return metrics.flatMap(({ name, paired }): Finding[] => {
    if (!paired) return []
    const fell =
      maxRegression === undefined ? (paired.high ?? 0) < 0 : -paired.change > maxRegression + 1e-9
    const why =
      maxRegression === undefined
        ? 'which is significant'
        : `more than the ${maxRegression} allowed`
    return fell
      ? [
          {
            rule: 'score',
            message: `${name} fell from ${paired.before.toFixed(2)} to ${paired.after.toFixed(2)}, ${why}.`,
          },
        ]
      : []
  })
}

// A test that failed stopped early, and is reported as that.
function removedTools({ test, before, after }: Pair): Finding[] {
  const removed =
    before && test.status === 'passed' ? toolChange(before.tools, after.tools)?.removed : undefined
  return removed?.length
    ? [
        {
          rule: 'removed-tool',
          message: `Tool calls removed: ${removed.join(', ')}.`,
          ...placeOf(test),
        },
      ]
    : []
}

const ruleOf = { tokens: 'tokens', costUsd: 'cost', durationMs: 'latency' } as const

function increases(pairs: Pair[], { totals }: Changes, limits: Limits): Finding[] {
  return amounts.flatMap((name) => {
    const most = limits.maxIncrease[name]
    const check = (before?: number, after?: number, test?: TestResult): Finding[] => {
      if (
        most === undefined ||
        !before ||
        after === undefined ||
        after <= before * (1 + most + 1e-9)
      )
        return []
      const message = `${amountNames[name]}: ${shownChange(name, before, after)}, over the +${Math.round(100 * most)}% allowed.`
      return [{ rule: ruleOf[name], message, ...(test && placeOf(test)) }]
    }
    if (limits.totals) return check(totals[name].before, totals[name].after)
    return pairs.flatMap(({ test, before, after }) => check(before?.[name], after[name], test))
  })
}

/** What one live run would cost: every trial and hook, and no judge. */
function overBudget(results: Results, { maxCost }: Limits): Finding[] {
  if (maxCost === undefined) return []
  const cost = spendOf(allRuns(results).map((run) => ({ ...run, trial: 1 }))).costUsd
  if (cost !== undefined && cost <= maxCost + 1e-12) return []
  const message =
    cost === undefined
      ? "--max-cost cannot be checked, since a call's cost is unknown. Give its model a price with the prices option."
      : `The run costs ${shownAmount('costUsd', cost)}, over the ${shownAmount('costUsd', maxCost)} allowed.`
  return [{ rule: 'cost', message }]
}
