import type { Base } from '../compare/base.js'
import { changesOf, metricChanges } from '../compare/changes.js'
import { editsOf } from '../compare/edits.js'
import { type Pair, pairTests } from '../compare/pair.js'
import { removedTests } from '../compare/removed.js'
import { compareSuites } from '../compare/suites.js'
import { titleOf } from '../results/figures.js'
import type { Results } from '../results/results.js'
import { allRuns } from '../results/tally.js'
import { gapsOf } from './gaps.js'
import type { Limits } from './limits.js'
import { changesByTest } from './plain-changes.js'
import type { Evidence } from './rule.js'
import { gateRules } from './rules/index.js'
import { unknownAmounts } from './unknown-amounts.js'
import type { Finding, Rule, Verdict } from './verdict.js'

export { defaultLimits } from './limits.js'
export type { Finding, Limits, Rule, Verdict }

export const rules: Rule[] = [...new Set(gateRules.map(({ name }) => name))]

const oneSample =
  'A plain test is one sample, so its tools and tokens can change by chance when it is recorded again. If the model is free to choose, make it a row of an evalSuite.'

const mayBeChance =
  (plain: Pair[]) =>
  ({ rule, test, allowed }: Finding): boolean =>
    !allowed &&
    ['removed-tool', 'tokens', 'cost'].includes(rule) &&
    plain.some((pair) => titleOf(pair.test) === test)

export function judgeRun(
  results: Results,
  base: Base | undefined,
  root: string,
  limits: Limits,
): { verdict: Verdict; pairs: Pair[] } {
  const against = base ?? { name: '', baseline: [], cassettes: new Map() }
  const pairs = pairTests(results, against, root)
  const compared = compareSuites(pairs)
  const { removed, lost } = removedTests(results, against, pairs)
  const all = changesOf(results, pairs, removed, against.baseline.length > 0)
  const changes = { ...all, added: base ? all.added : [] }
  const plain = pairs.filter(({ row }) => !row)
  const plainRuns = allRuns({ files: results.files, tests: plain.map(({ test }) => test) })
  const evidence: Evidence = {
    results,
    limits,
    pairs,
    changes,
    plain: { pairs: plain, metrics: metricChanges(plainRuns, plain) },
    suites: compared.map(({ change }) => change),
    gaps: base ? gapsOf(base, pairs, compared, lost, root) : [],
  }
  const findings = gateRules.flatMap(({ name, partOf = name, check }) => {
    const allowed = limits.allow.includes(name) || limits.allow.includes(partOf)
    return check(evidence).map(
      (found): Finding => ({ rule: name, ...found, ...(allowed && { allowed }) }),
    )
  })
  const unknown = unknownAmounts(pairs, limits)
  const warnings = [...evidence.gaps.map(({ message }) => message), ...unknown.warnings]
  const edits = editsOf(pairs, against, root)
  const notes = [
    ...warnings,
    base?.note,
    !results.complete && 'Only part of the suite ran.',
    ...unknown.notes,
    edits.length === 0 && findings.some(mayBeChance(plain)) && oneSample,
  ].filter((note) => typeof note === 'string')
  const verdict: Verdict = {
    passed: findings.every(({ allowed }) => allowed),
    base: base?.name,
    warnings,
    findings,
    edits,
    suites: evidence.suites,
    notes,
    ...changes,
    tolerated: pairs.filter(({ test }) => test.tolerated !== undefined).length,
    plain: {
      count: plain.filter(({ test }) => test.runs.length > 0).length,
      metrics: evidence.plain.metrics,
      tests: changesByTest(plain, changes),
    },
  }
  return { verdict, pairs }
}
