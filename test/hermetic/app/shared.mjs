import { test as base } from 'vitest'
import { ask } from './ask.mjs'

export const greeting = await ask('module')

const asking =
  (name) =>
  // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's needs from this pattern
  async ({}, use) => {
    await use(await ask(name))
    await ask(`${name} ends`)
  }
export const test = base.extend({
  perTest: asking('per test'),
  perFile: [asking('per file'), { scope: 'file' }],
  perWorker: [asking('per worker'), { scope: 'worker' }],
})
