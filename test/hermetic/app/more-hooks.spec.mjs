import { expect } from 'vitest'
import { greeting, test } from './shared.mjs'

test('shares a module and a fixture', ({ perWorker }) => {
  expect([greeting, perWorker].join()).toMatch(/^echo.*module,echo.*per worker$/)
})
