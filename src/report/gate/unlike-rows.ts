// Rows that pair with the base's, though they were not put to the same test.
import { resolve } from 'node:path'
import { readCassette } from '../../cassette/store/store.js'
import { simulatedUser } from '../../metrics/conversation/name.js'
import { type Base, type Judged, judgesOf } from '../compare/base.js'
import type { Pair } from '../compare/pair.js'
import type { ComparedSuite } from '../compare/suites.js'
import { groupedBy } from '../results/grouped.js'
import { counted, suiteName } from '../views/measure-text.js'
import { type Gap, intended } from './gap.js'

export function unlikeRows(suite: ComparedSuite, base: Base, root: string): (Gap | undefined)[] {
  return [...otherJudges(suite, base, root), lowerBar(suite, base), otherInputs(suite, base)]
}

interface Swap {
  what: string
  /** For a reworded question, which one gave way to which. */
  edit?: string
}

/** A lenient judge or rubric would hide what a new prompt broke, and `FE_JUDGE` leaves no trace in the code. */
function otherJudges({ change, rows }: ComparedSuite, base: Base, root: string): Gap[] {
  const swaps = rows.flatMap(({ pair, sides }) => {
    const all = sides && pair.reworded && !pair.drift ? swapsIn(pair, base, root) : []
    return [...new Map(all.map((swap) => [swap.what, swap])).values()]
  })
  return [...groupedBy(swaps, ({ what }) => what)].map(([what, own]) => {
    // A question that each row has to itself may be made from the output.
    const alike = [...groupedBy(own, ({ edit }) => edit)].map(([edit, { length }]) =>
      edit && length === 1 ? 0 : length,
    )
    const fails = alike.some((count) => count > change.paired / 10)
    const thing = own[0]?.edit ? 'rubric' : 'judge'
    const advice = ` Record with the ${thing} of ${base.name}, or merge the new ${thing} apart from the app's change. ${intended}.`
    return {
      message: `In ${suiteName(change)}, ${what}, on ${counted(own.length, 'row')} whose output differs too. Those scores do not compare.${fails ? advice : ''}`,
      fails,
    }
  })
}

function swapsIn({ beforeRuns = [], afterRuns = [] }: Pair, base: Base, root: string): Swap[] {
  return beforeRuns.flatMap(({ prints }, i) => {
    const path = afterRuns[i]?.cassette
    const own = prints?.judges.length && path ? readCassette(resolve(root, path)) : undefined
    return own && prints ? swapsBetween(prints.judges, judgesOf(own), base) : []
  })
}

function swapsBetween(before: Judged[], after: Judged[], base: Base): Swap[] {
  const questions = groupedBy(after, ({ question }) => question)
  const named = (all: Judged[]): string =>
    [...new Set(all.map(({ judge }) => judge))].sort().join(' and ')
  return [...questions].flatMap(([question, own]): Swap[] => {
    const { name } = own[0] as Judged
    const same = before.filter((one) => one.question === question)
    // A question that was reworded stands for the one of its name that is gone.
    const gone = before.filter((one) => one.name === name && !questions.has(one.question))
    const [then, now] = [named(same.length > 0 ? same : gone), named(own)]
    if (then && then !== now)
      return [{ what: `${name} was judged by ${then} on ${base.name} and by ${now} now` }]
    if (same.length > 0 || !gone[0] || name === simulatedUser) return []
    const what = `the judge of ${name} has another rubric than on ${base.name}`
    return [{ what, edit: `${gone[0].question} ${question}` }]
  })
}

/** Such rows are held to today's bar on both sides, so the base's pass rate reads higher than it was. */
function lowerBar({ change, rows }: ComparedSuite, base: Base): Gap | undefined {
  const { length } = rows.filter(
    ({ pair, sides, rescored }) =>
      pair.replayed &&
      !rescored?.length &&
      sides?.[0].pass === 1 &&
      pair.beforeRuns?.some(({ passed }) => passed === false),
  )
  if (length === 0) return undefined
  return {
    message: `In ${suiteName(change)}, ${counted(length, 'row')} failed on ${base.name} with the output and scores that now pass. A threshold or a check was loosened, so both sides count them as passed.`,
  }
}

/** Where every input differs, it has a time or a fresh id in it. */
function otherInputs({ change, rows }: ComparedSuite, base: Base): Gap | undefined {
  const edited = rows.filter(({ pair: { beforeRuns, afterRuns } }) => {
    const [then, now] = [beforeRuns?.[0]?.input, afterRuns?.[0]]
    return (
      then !== undefined && now?.input !== undefined && ![now.input, now.inputThen].includes(then)
    )
  })
  const fixed = edited.filter(({ pair }) => !pair.before?.passed && pair.after.passed).length
  if (edited.length === change.paired || fixed <= edited.length / 2) return undefined
  return {
    message: `In ${suiteName(change)}, the input of ${counted(edited.length, 'row')} was edited. Of those, ${fixed} failed on ${base.name} and now pass, which may be no gain of the app's.`,
  }
}
