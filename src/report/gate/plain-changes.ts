import type { Changes } from '../compare/changes.js'
import type { Pair } from '../compare/pair.js'
import { describeToolChange } from '../compare/tool-change.js'
import { titleOf } from '../results/figures.js'
import { groupedBy } from '../results/grouped.js'
import type { TestChange } from './verdict.js'

/** The lists of `Changes`, turned about so that each of these tests is named once. */
export function changesByTest(pairs: Pair[], changes: Changes): TestChange[] {
  const titles = new Set(pairs.map(({ test }) => titleOf(test)))
  const all = [
    ...changes.newlyFailing.map((test) => ({ test, what: 'newly failing' })),
    ...changes.tools.map((one) => ({ test: one.test, what: `tools ${describeToolChange(one)}` })),
    ...changes.fixed.map((test) => ({ test, what: 'fixed' })),
    ...changes.added.map((test) => ({ test, what: 'added' })),
  ].filter(({ test }) => titles.has(test))
  return [...groupedBy(all, ({ test }) => test)].map(([test, own]) => ({
    test,
    changes: own.map(({ what }) => what),
  }))
}
