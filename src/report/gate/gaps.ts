import type { Base } from '../compare/base.js'
import { inheritedLosses } from '../compare/inherited.js'
import { isBroken, metricsOf, passedThen } from '../compare/outcome.js'
import type { Pair } from '../compare/pair.js'
import type { LostTest } from '../compare/removed.js'
import type { ComparedSuite } from '../compare/suites.js'
import { titleOf } from '../results/figures.js'
import { isOurs } from '../results/stale.js'
import { counted, suiteName } from '../views/measure-text.js'
import { type Gap, intended } from './gap.js'
import { lostVariants } from './lost-variants.js'
import { unsettledMerges } from './merged.js'
import { unlikeRows } from './unlike-rows.js'
import { unseenCauses } from './unseen-causes.js'

export function gapsOf(
  base: Base,
  pairs: Pair[],
  suites: ComparedSuite[],
  lost: LostTest[],
  root: string,
): Gap[] {
  // A base can hold cassettes that its own tests no longer use.
  const recoded = !base.edited || [...base.edited].some((path) => !isOurs(path))
  if (pairs.length > 0 && !pairs.some(({ before }) => before)) {
    const message = `No test that ran has a cassette or a baseline entry in ${base.name}, so none was compared.`
    const fails = suites.length > 0 && lost.length > 0 && recoded
    const more = ` None stands for the ${counted(lost.length, 'test')} that it has. ${intended}.`
    return [{ message: fails ? message + more : message, fails }]
  }
  const unclaimed = new Set(lost)
  // The innermost suite first, since an outer one's title starts its rows' titles too.
  const own = new Map(
    suites
      .toSorted((a, b) => b.change.suite.length - a.change.suite.length)
      .map((suite) => [
        suite,
        [...unclaimed].filter(isRowOf(suite)).filter((t) => unclaimed.delete(t)),
      ]),
  )
  const dropped = droppedMetrics(pairs.filter(({ row }) => !row))
  const variantsOf = ({ change }: ComparedSuite): ComparedSuite[] =>
    suites.filter((one) => one.change.file === change.file && one.change.suite === change.suite)
  const gaps = [
    ...suites.flatMap((suite) => [
      unpaired(suite, variantsOf(suite), base, recoded ? lost : []),
      ...lostVariants(suite, variantsOf(suite), recoded ? [...unclaimed] : [], base, root),
      lostRows(suite, own.get(suite) ?? [], base, recoded, root),
      ...lostMetrics(suite, base),
      rescored(suite, base),
      ...unlikeRows(suite, base, root),
      unknownPasses(suite, base),
    ]),
    ...unsettledMerges(pairs, base, root),
    unstored(pairs, suites),
    unasked(pairs, base),
    ...unseenCauses(pairs, base).map((message) => ({ message })),
    unclaimed.size > 0 && {
      message: `${counted(unclaimed.size, 'test')} of ${base.name} did not run: removed or skipped.`,
    },
    dropped.length > 0 && {
      message: `No longer scored, and so not compared: ${dropped.join(', ')}.`,
    },
  ]
  return gaps
    .filter((gap): gap is Gap => !!gap)
    .sort((a, b) => Number(b.fails ?? false) - Number(a.fails ?? false))
}

/** An answer from a warm cache is the base's, whatever became of the prompt. */
function unasked(pairs: Pair[], base: Base): Gap | undefined {
  const { length } = pairs.filter(
    ({ test, before, after }) =>
      before?.models.length && !after.models.length && after.passed && !isBroken(test),
  )
  if (length === 0) return undefined
  return {
    message: `${counted(length, 'test')} asked a model on ${base.name} and none now. If a cache answered, the app's prompts were not tested: turn it off in tests.`,
  }
}

function isRowOf({ change: { file, suite, variant } }: ComparedSuite): (test: LostTest) => boolean {
  const start = titleOf({ file, titles: variant ? [suite, variant, ''] : [suite, ''] })
  return ({ title }) => title.startsWith(start)
}

function unpaired(
  { change, rows }: ComparedSuite,
  siblings: ComparedSuite[],
  base: Base,
  lost: LostTest[],
): Gap | undefined {
  if (rows.some(({ pair }) => pair.before)) return undefined
  const fails =
    !siblings.some((one) => one.change.paired > 0) &&
    lost.some(({ title }) => title.startsWith(`${change.file} > `))
  const message = `No row of ${suiteName(change)} is in ${base.name}, so none was compared.`
  return {
    message: fails ? `${message} Its file had other tests there. ${intended}.` : message,
    fails,
  }
}

function lostRows(
  { change, rows, standard }: ComparedSuite,
  lost: LostTest[],
  base: Base,
  recoded: boolean,
  root: string,
): Gap | undefined {
  if (lost.length === 0) return undefined
  const failed = ({ records }: LostTest): boolean =>
    records.some((record) => passedThen(record, standard) === false)
  const failing = lost.filter(failed).length
  const kept = rows.filter(({ pair }) => pair.before && !pair.passUnknown)
  const usual = kept.filter(({ pair }) => !pair.before?.passed).length / (kept.length || 1)
  const inherited = new Set(
    inheritedLosses(
      lost,
      kept.map(({ pair }) => pair),
      base,
      root,
    ),
  )
  const own = lost.filter((test) => !inherited.has(test))
  const fails = recoded && own.filter(failed).length / (own.length || 1) > usual
  const message = [
    `${counted(lost.length, 'row')} of ${suiteName(change)} did not run: removed or skipped.`,
    failing > 0 &&
      `Of those, ${failing} failed on ${base.name}${fails ? ', so the suite looks better without them' : ''}.`,
    inherited.size > 0 &&
      `${base.name} seems not to run ${own.length > 0 ? `${inherited.size} of ` : ''}them either.`,
    fails && `${intended}.`,
    (fails || inherited.size > 0) &&
      lost.some(({ skippedIn }) => !skippedIn) &&
      'To drop the cassettes of removed rows: npx frozen-eval prune',
  ]
  return { message: message.filter(Boolean).join(' '), fails }
}

/** Of the tests that got as far as their metrics. */
function droppedMetrics(pairs: Pair[]): string[] {
  const whole = pairs.filter(({ test }) => !isBroken(test))
  const scored = new Set(pairs.flatMap(({ test }) => metricsOf(test).map(({ name }) => name)))
  const names = new Set(whole.flatMap(({ before }) => Object.keys(before?.scores ?? {})))
  return [...names].filter((name) => !scored.has(name))
}

function lostMetrics({ change, rows }: ComparedSuite, base: Base): Gap[] {
  const counts = new Map<string, { had: number; lost: number }>()
  for (const { sides } of rows) {
    for (const name of Object.keys(sides?.[0].scores ?? {})) {
      const { had, lost } = counts.get(name) ?? { had: 0, lost: 0 }
      counts.set(name, {
        had: had + 1,
        lost: lost + Number(!Object.hasOwn(sides?.[1].scores ?? {}, name)),
      })
    }
  }
  // A cassette keeps a metric's score until it is recorded again, so the base may have dropped it too.
  const touched = rows.some(
    ({ pair: { test, saved, afterRuns = [] } }) =>
      saved ||
      [test.file, ...afterRuns.map((run) => run.cassette)].some((path) =>
        base.edited?.has(path as string),
      ),
  )
  return [...counts].flatMap(([name, { had, lost }]): Gap[] => {
    const start = `${suiteName(change)} no longer scores ${name}`
    // A row that fails an assertion first is not scored, so a few come and go.
    if (lost < had)
      return lost > had / 4
        ? [{ message: `${start} on ${lost} of ${had} rows, which were not compared.` }]
        : []
    return [
      {
        message: `${start}, so it was not compared.${touched ? ` ${intended}.` : ''}`,
        fails: touched,
      },
    ]
  })
}

function rescored({ change, rows }: ComparedSuite, base: Base): Gap | undefined {
  const changed = rows.filter((row) => row.rescored?.length)
  if (changed.length === 0) return undefined
  const names = [...new Set(changed.flatMap((row) => row.rescored ?? []))].join(', ')
  const stale = changed.some(({ pair }) =>
    pair.afterRuns?.every(({ cassette }) => !base.edited?.has(cassette as string)),
  )
  const advice =
    ' The next recording would be measured from the old scores, so store the new ones and commit them: npx vitest run -u'
  const others = rows.filter(({ pair, sides }) => sides && !pair.replayed && !pair.saved).length
  const unlike =
    others > 0
      ? ` For ${counted(others, 'other row')}, whose calls or output differ, an old score is compared with one of the new kind. If you changed the app too, merge the two changes one at a time. If not, a lower score may have ended the task early: pass --allow score.`
      : ''
  return {
    message: `In ${suiteName(change)}, the output recorded on ${base.name} now gets another score from ${names} on ${counted(changed.length, 'row')}. The metric or the expected answers changed, and not the app, so this was not counted.${unlike}${stale ? advice : ''}`,
  }
}

/** A row whose metric changed is told of as that, and a baseline outranks the cassettes. */
function unstored(pairs: Pair[], suites: ComparedSuite[]): Gap | undefined {
  const told = new Set(
    suites.flatMap(({ rows }) =>
      rows.flatMap(({ pair, rescored }) => (rescored?.length ? pair : [])),
    ),
  )
  const { length } = pairs.filter(
    (pair) => !pair.saved && !told.has(pair) && pair.test.runs.some(({ outdoes }) => outdoes),
  )
  if (length === 0) return undefined
  return {
    message: `The cassettes of ${counted(length, 'test')} hold a worse result than this run's, so the gate would not see a later branch undo the gain. Store the new results and commit them: npx vitest run -u`,
  }
}

function unknownPasses({ change, rows }: ComparedSuite, base: Base): Gap | undefined {
  const unknown = rows.some(({ sides }) => sides && sides[0].pass === undefined)
  if (!unknown || change.measures.find(({ kind }) => kind === 'passRate')?.paired) return undefined
  return {
    message: `The pass rate of ${suiteName(change)} was not compared, since its cassettes in ${base.name} do not say which rows passed. Newer ones do.`,
  }
}
