import { resolve } from 'node:path'
import { diffWordsWithSpace } from 'diff'
import { readCassette } from '../../cassette/store/store.js'
import { clip } from '../../run/printable.js'
import { groupedBy } from '../results/grouped.js'
import type { Base } from './base.js'
import type { Edit, Hunk } from './edit.js'
import type { Pair } from './pair.js'
import { fromParting } from './parting.js'
import { type ResultEdit, resultEdits } from './result-edits.js'
import { rubricEdits } from './rubric-edits.js'
import { type LineEdit, places, stageEdits } from './stage-edits.js'
import { alignStages, modelCalls, stagesOf } from './stages.js'

interface Seen extends LineEdit {
  /** The ids of the tests that have it. */
  tests: string[]
  /** Only in conversations after the first, whose text may hold what a model wrote. */
  later: boolean
}

const kinds: Edit['kind'][] = ['model', 'prompt', 'tool', 'setting']

/** What the app asks differently, from the cassettes that the branch recorded again. */
export function editsOf(pairs: Pair[], base: Base, root: string): Edit[] {
  const seen = new Map<string, Seen>()
  const keyOf = keyer()
  const note = (test: string, edits: LineEdit[], later: boolean): void => {
    const repeats = new Map<string, number>()
    for (const edit of edits) {
      const words = keyOf(edit)
      repeats.set(words, (repeats.get(words) ?? 0) + 1)
      const key = `${repeats.get(words)} ${words}`
      const entry = seen.get(key) ?? { ...edit, tests: [], later }
      seen.set(key, entry)
      entry.later &&= later
      if (entry.tests.at(-1) !== test) entry.tests.push(test)
    }
  }

  const changed = new Map<string, { test: string; path: string }>()
  for (const { test, beforeRuns = [], afterRuns = [] } of pairs) {
    for (const [i, { cassette: path = '', trial = 1, calls }] of afterRuns.entries()) {
      const old = beforeRuns[i]?.cassette as string
      // After a miss, the cassette is not what the app asks.
      if (trial === 1 && !calls.missed && (old !== path || base.edited?.has(path)))
        changed.set(old, { test: test.id, path })
    }
  }
  let chains = 0
  const results: (ResultEdit & { test: string })[] = []
  for (const [old, cassette] of base.read?.([...changed.keys()]) ?? []) {
    const { test, path } = changed.get(old) as { test: string; path: string }
    const own = readCassette(resolve(root, path))
    if (!own) continue
    const [was, now] = [modelCalls(cassette), modelCalls(own)]
    for (const edit of resultEdits(was, now)) results.push({ ...edit, test })
    note(test, rubricEdits(cassette, own), false)
    const stages = alignStages(stagesOf(was), stagesOf(now))
    chains += Number(stages.length > 1)
    for (const [i, [before, after]] of stages.entries())
      note(test, stageEdits(before, after), i > 0)
  }
  const asked = new Set(
    [...seen.values()].flatMap((one) => (one.kind === 'model' ? one.tests : [])),
  )
  for (const pair of pairs)
    if (!asked.has(pair.test.id)) note(pair.test.id, servedModels(pair), false)

  // By chance, one answer gives way to the same other one in a quarter of the rows at most.
  const isEdit = ({ later, kind, where, tests }: Seen): boolean =>
    !later ||
    kind !== 'prompt' ||
    tests.length >= Math.min(chains, Math.max(2, where === places.prompt ? chains / 2 : 0))
  const together = groupedBy([...seen.values()].filter(isEdit), ({ kind, where, tests }) =>
    JSON.stringify([kind, where, tests]),
  )
  const asks = [...together.values()].map((all): Edit => {
    const { kind, where, tests } = all[0] as Seen
    const hunks = all.map(({ hunk }) => focused(hunk))
    return { kind, where, hunks, count: tests.length, example: tests[0] as string }
  })
  // Each row has results of its own, so the first stands for all.
  const told = [...groupedBy(results, ({ tool }) => tool)].map(([tool, all]): Edit => {
    const { hunks, test } = all[0] as (typeof results)[number]
    const where = `Result of ${tool}`
    return { kind: 'tool', where, hunks: hunks.map(focused), count: all.length, example: test }
  })
  return [...asks, ...told].sort(
    (a, b) => b.count - a.count || kinds.indexOf(a.kind) - kinds.indexOf(b.kind),
  )
}

/** A line of a template holds each row's own text too, so an edit is known by the words that changed. */
function keyer(): (edit: LineEdit) => string {
  const keys = new Map<string, string>()
  return ({ kind, where, hunk: { removed, added } }) => {
    const whole = JSON.stringify([kind, where, removed, added])
    if (kind !== 'prompt') return whole
    if (!keys.has(whole)) {
      const parts = diffWordsWithSpace(removed.join('\n'), added.join('\n'), { maxEditLength: 200 })
      const words = (side: 'removed' | 'added'): string | undefined =>
        parts?.flatMap((part) => (part[side] ? part.value.replace(/\s/g, '') : [])).join('')
      keys.set(whole, parts ? JSON.stringify([where, words('removed'), words('added')]) : whole)
    }
    return keys.get(whole) as string
  }
}

/** The model that answered can change under one name, and a baseline keeps no requests. */
function servedModels({ before, after, row }: Pair): LineEdit[] {
  if (!before || after.models.length === 0) return []
  const removed = before.models.filter((name) => !after.models.includes(name))
  const added = after.models.filter((name) => !before.models.includes(name))
  // A row that only calls one model more or fewer has taken another path.
  const changed = row ? removed.length * added.length : removed.length + added.length
  return changed > 0 ? [{ kind: 'model', where: places.model, hunk: { removed, added } }] : []
}

/** A long line is kept from near where it starts to differ. */
function focused({ line, removed, added }: Hunk): Hunk {
  const [old, now] = fromParting(removed[0] ?? '', added[0] ?? '', 80)
  const cut = (lines: string[], first: string): string[] =>
    lines.map((text, i) => clip(i === 0 ? first : text, 2000))
  return { line, removed: cut(removed, old), added: cut(added, now) }
}
