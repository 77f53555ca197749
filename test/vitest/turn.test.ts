import { expect, test } from 'vitest'
import { eventLoopTurn } from '../../src/vitest/lifecycle/turn.js'

test('tests that have kept the event loop from turning all wait for one turn', async () => {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 40)
  let turned = false
  setImmediate(() => {
    turned = true
  })
  const [first, second] = [eventLoopTurn(), eventLoopTurn()]
  expect(second).toBe(first)
  await first
  expect(turned).toBe(true)
})
