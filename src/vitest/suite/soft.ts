import type * as Vitest from 'vitest'
import { currentSession } from '../../replay/session/active.js'
import { patch } from '../../replay/transports/patch.js'
import { attemptOf } from '../lifecycle/attempt.js'

/**
 * Rows run side by side, and the imported `expect.soft` would fail whichever test began last, or
 * throw. So it is passed on to the `expect` of the row that called it.
 */
export function keepSoftAssertionsApart(expect: typeof Vitest.expect): void {
  patch<unknown, [unknown, string?]>(expect, 'soft', (_, args, original) => {
    const test = attemptOf(currentSession())?.test
    return test?.concurrent ? test.context.expect.soft(...args) : original(...args)
  })
}
