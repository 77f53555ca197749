import type * as Vitest from 'vitest'
import { registry } from '../../replay/session/active.js'
import type { Session } from '../../replay/session/session.js'
import { nextTask } from '../../replay/timers.js'
import { inScope } from '../../run/scope.js'
import { type Suite, type Test, testsIn, titlesOf } from '../lifecycle/task.js'
import { closeSupport, isQuiet, openSupport, quiet } from './support.js'

interface Running {
  suite: Suite
  session: Session
  /** How many of its tests are running now. */
  tests: number
  /** What its next tests wait for. Concurrent ones share it. */
  quieting?: Promise<undefined>
}

/** The cassettes of a file's `beforeAll`, `afterAll` and `aroundAll` hooks: one for each suite. */
export class SuiteHooks {
  private readonly running: Running[] = []

  constructor(private readonly hooksOf: typeof Vitest.TestRunner.getSuiteHooks) {}

  get innermost(): Session | undefined {
    return this.running.at(-1)?.session
  }

  async aroundFile(file: Suite, run: () => Promise<void>): Promise<void> {
    this.wrapInside(file, new Map())
    await this.around(file, 'hooks', run)
  }

  /** Waits for the calls that the test's suites left under way. Absent if there can be none. */
  quietAbove(test: Test): Promise<unknown> | undefined {
    const waits: Promise<undefined>[] = []
    for (const one of this.above(test)) {
      if (!one.quieting && one.tests === 0 && !isQuiet(one.session))
        one.quieting = quiet(one.session).then(() => (one.quieting = undefined))
      if (one.quieting) waits.push(one.quieting)
    }
    return waits.length > 0 ? Promise.all(waits) : undefined
  }

  /** Until the function that it gives is called, what its suites' hooks started works for this test. */
  enter(test: Test): () => void {
    const above = this.above(test)
    for (const one of above) one.tests++
    return () => {
      for (const one of above) one.tests--
    }
  }

  private above(test: Test): Running[] {
    return this.running.filter(({ suite }) => contains(suite, test))
  }

  private wrapInside(parent: Suite, counts: Map<string, number>): void {
    for (const suite of parent.tasks) {
      if (suite.type !== 'suite') continue
      const { beforeAll, afterAll, aroundAll } = this.hooksOf(suite)
      if (beforeAll.length + afterAll.length + aroundAll.length > 0) {
        const titles = JSON.stringify(titlesOf(suite))
        const count = (counts.get(titles) ?? 0) + 1
        counts.set(titles, count)
        const what = count === 1 ? 'hooks' : `hooks #${count}`
        aroundAll.unshift((run) => this.around(suite, what, run))
      }
      this.wrapInside(suite, counts)
    }
  }

  private async around(suite: Suite, what: string, run: () => Promise<void>): Promise<void> {
    const session = openSupport({ owner: suite, what, takes: () => own.tests === 0 })
    const own: Running = { suite, session, tests: 0 }
    this.running.push(own)
    try {
      await inScope({ recorder: session }, run)
    } finally {
      // An afterAll may clean up after each test that ran.
      if (testsIn(suite).some(({ result }) => result?.state !== 'pass'))
        session.outcome.notePartial()
      // A call that an afterAll did not await is still this suite's.
      await nextTask()
      const problem = await closeSupport(session, !suite.result?.errors?.length)
      this.running.splice(this.running.indexOf(own), 1)
      if (problem) registry.late.push(problem)
    }
  }
}

function contains(suite: Suite, task: Test | Suite): boolean {
  return (
    suite === task.file || task.suite === suite || (!!task.suite && contains(suite, task.suite))
  )
}
