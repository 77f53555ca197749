import { nextTask, now } from '../../replay/timers.js'

const longestMs = 25

let turnedAt = now()
let turn: Promise<void> | undefined

/**
 * Replayed tests wait for nothing, so the event loop would not turn until their file ends. Their
 * results would pile up in the worker, and Vitest would show no progress. Absent if it turned lately.
 */
export function eventLoopTurn(): Promise<void> | undefined {
  if (now() - turnedAt < longestMs) return undefined
  // Concurrent tests wait for the same one, since it comes only when none of them has work.
  turn ??= nextTask().then(() => {
    turnedAt = now()
    turn = undefined
  })
  return turn
}
