import { scrub } from '../../cassette/secrets/finder.js'
import { FrozenEvalError } from '../../run/error.js'
import { fileRecord } from '../lifecycle/records.js'
import { type Suite, titlesOf } from '../lifecycle/task.js'
import { withUserStack } from '../user-stack.js'
import { casesOf } from './cases.js'
import { checkSuite } from './check-suite.js'
import { letSuitesSetConcurrency, limitTo } from './concurrency.js'
import { vitestApi, workerConfig } from './host.js'
import { type EvalSuiteOptions, misuse, settingsOf } from './options.js'
import { type Arm, type Running, runRow } from './run-row.js'
import { keepSoftAssertionsApart } from './soft.js'

/**
 * Puts rows to one task, and judges them together. It is a `describe` with one test and one
 * cassette for each row and variant.
 */
export function evalSuite<Row extends object, Variant = undefined>(
  name: string,
  options: EvalSuiteOptions<Row, Variant>,
): void {
  const suite: Running = { ...settingsOf(name, options), title: name, site: new Error() }
  const { afterAll, beforeAll, describe, expect, test } = vitestApi()
  const { variants, groupBy, labels, trials, concurrency } = suite
  const arms = (variants ? Object.entries(variants) : [[undefined, undefined] as const]).map(
    ([name, variant]): Arm => ({ name, variant, scored: new Map() }),
  )
  letSuitesSetConcurrency()
  keepSoftAssertionsApart(expect)

  // It runs apart from the tests around it, which keep Vitest's own limit.
  const collector = describe(name, {
    concurrent: false,
    meta: { frozenEvalSuite: true } as object,
  }, async () => {
    const cases = await casesOf(suite).catch((error: Error) => {
      throw error instanceof FrozenEvalError ? withUserStack(error, suite.site) : error
    })
    // biome-ignore lint/correctness/noEmptyPattern: Vitest reads fixtures from this pattern
    beforeAll(({}, task) => {
      suite.title = scrub(titlesOf(task as Suite).join(' > '))
      const record = fileRecord(task.file as Suite)
      if (record.plans?.some(({ title }) => title === suite.title))
        throw withUserStack(
          misuse(suite.owner, 'this file has two of that name. Rename one'),
          suite.site,
        )
      const plan = { title: suite.title, rows: cases.length, groupBy, labels, trials }
      record.plans ??= []
      record.plans.push({
        ...plan,
        variants: variants && Object.keys(variants),
        require: suite.require,
      })
      return limitTo(concurrency)
    })
    afterAll(() => checkSuite(suite, arms, cases.length))

    const concurrent = concurrency > 1
    const timeout = trials * (collector.options?.timeout ?? workerConfig()?.testTimeout ?? 0)
    const declare = (arm: Arm): void => {
      for (const one of cases)
        test(one.id, { concurrent, timeout }, (context) => runRow(suite, arm, one, context))
    }
    for (const arm of arms) {
      if (arm.name === undefined) declare(arm)
      else describe(arm.name, { concurrent }, () => declare(arm))
    }
  })
}
