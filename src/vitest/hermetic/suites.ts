import type * as Vitest from 'vitest'
import { registry } from '../../replay/session/active.js'
import type { Session } from '../../replay/session/session.js'
import { inScope } from '../../run/scope.js'
import { type Suite, type Test, testsIn, titlesOf } from '../lifecycle/task.js'
import { closeSupport, isQuiet, openSupport, quiet } from './support.js'

interface Running {
  suite: Suite
  session: Session
  /** How many of its tests are running now. */
  tests: number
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

  /** Waits for the calls that the test's suites left under way. Absent if they have made none. */
  quietAbove(test: Test): Promise<void> | undefined {
    const idle = this.above(test).filter(({ session, tests }) => tests === 0 && !isQuiet(session))
    return idle.length > 0 ? quietAll(idle) : undefined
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
      const problem = await closeSupport(session, !suite.result?.errors?.length)
      this.running.splice(this.running.indexOf(own), 1)
      if (problem) registry.late.push(problem)
    }
  }
}

async function quietAll(suites: Running[]): Promise<void> {
  for (const { session } of suites) await quiet(session)
}

function contains(suite: Suite, task: Test | Suite): boolean {
  return (
    suite === task.file || task.suite === suite || (!!task.suite && contains(suite, task.suite))
  )
}
