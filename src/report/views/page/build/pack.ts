import type { Base } from '../../../compare/base.js'
import type { Pair } from '../../../compare/pair.js'
import type { Verdict } from '../../../gate/verdict.js'
import { correctedRates, describeCorrected } from '../../../labels/corrected.js'
import { titleOf } from '../../../results/figures.js'
import type { Labels } from '../../../results/labels.js'
import type { Results } from '../../../results/results.js'
import { suitesOf } from '../../../suites/suites.js'
import { suiteName } from '../../measure-text.js'
import { sectionsOf } from '../../sections.js'
import type { Corrected, Packed, Problem, Report, Sheet } from '../data.js'
import { byDrop } from '../order.js'
import { baseMediaOf } from './base-media.js'
import { cleaner } from './clean.js'
import { effectsOf } from './effects.js'
import { gridsOf } from './entries.js'
import { Parts } from './parts.js'
import { linkedProblems, listsOf } from './problems.js'
import { tableOf } from './sheet.js'
import { sheetKey } from './sheet-key.js'
import { sidesOf } from './sides.js'
import { type Milestone, trendsOf } from './trends.js'
import { groupsOf, variantOf } from './variants.js'

export interface Material {
  root: string
  results: Results
  base?: Base
  verdict: Verdict
  pairs: Pair[]
  /** For the trends, oldest first. */
  earlier: Milestone[]
  labels: Labels
}

export function pack({ root, results, base, verdict, pairs, earlier, labels }: Material): Packed {
  const parts = new Parts(root)
  const naming = { base: verdict.base ?? 'base', baseMedia: baseMediaOf(root, base, parts) }
  const suites = new Map(
    suitesOf(results).map((one) => [sheetKey({ ...one, suite: one.plan.title }), one]),
  )
  const links = new Map<string, Problem['link']>()

  const sheets = gridsOf(results, pairs).map((grid): Sheet => {
    const { key, title, file } = grid
    const table = tableOf(grid)
    // In the table's own order, so that its first page unpacks the first chunks and no more.
    for (const row of table.rows.toSorted(byDrop)) {
      const entries = grid.rows.get(row.key)?.entries ?? []
      const sides = entries.flatMap((entry, i) => (entry ? sidesOf(entry, i, naming) : []))
      row.at = parts.add({ title: row.title ?? row.key, sides })
      for (const entry of entries)
        if (entry) links.set(titleOf(entry.test), { suite: key, row: row.key })
    }
    for (const variant of file ? grid.variants : []) {
      const name = `${file} > ${suiteName({ suite: title, variant })}`
      links.set(name, { suite: key, variant })
    }
    const suite = suites.get(key)
    const changes = verdict.suites.filter((change) => sheetKey(change) === key)
    return {
      ...{ key, title, file, ...table },
      variants: grid.variants.map((name) =>
        variantOf(
          name,
          table.metrics,
          suite?.variants.find((one) => one.name === name),
        ),
      ),
      groups: suite ? groupsOf(suite, changes, table.metrics) : [],
    }
  })

  const report: Report = {
    passed: verdict.passed,
    base: verdict.base,
    createdAt: results.createdAt,
    commit: results.commit,
    counts: sectionsOf(verdict).counts,
    warnings: verdict.warnings,
    problems: linkedProblems(verdict, links),
    edits: verdict.edits,
    effects: effectsOf(verdict),
    notes: verdict.notes.filter((note) => !verdict.warnings.includes(note)),
    lists: listsOf(verdict),
    trends: trendsOf(results, earlier),
    sheets,
    corrected: correctedOf(results, labels),
  }
  return { report: cleaner()(report), parts: parts.finish() }
}

export function correctedOf(results: Results, labels: Labels): Corrected[] {
  return correctedRates(results, labels).map((rate) => ({
    suite: sheetKey(rate),
    variant: rate.variant,
    title: rate.title,
    lines: describeCorrected(rate),
  }))
}
