import type { Span } from '../../run/span.js'
import type { Timing } from './cassette.js'

/**
 * Sets each span's `startMs` and `durationMs` from recorded durations alone, so that a replay
 * reports what the recording did: a span starts when the siblings that finished before it have
 * ended, and a step lasts as long as what is inside it.
 */
export function placeInTime(spans: Span[], timings: (Timing | undefined)[]): void {
  const children = new Map<number | undefined, number[]>()
  spans.forEach(({ parent }, i) => {
    const siblings = children.get(parent) ?? []
    children.set(parent, siblings)
    siblings.push(i)
  })
  const finishedAt = (i: number): number => timings[i]?.finished ?? 2 * i + 1

  // From the innermost out: each group is placed from zero, which gives its parent's length.
  const lengths = new Map<number | undefined, number>()
  for (const [parent, group] of [...children].reverse()) {
    const finishing = group.toSorted((a, b) => finishedAt(a) - finishedAt(b))
    const end = (i: number): number => {
      const { kind, startMs = 0, durationMs = 0 } = spans[i] as Span
      return kind === 'judge' ? 0 : startMs + durationMs
    }
    let clock = 0
    let next = 0
    for (const i of group) {
      const started = timings[i]?.started ?? 2 * i
      for (; next < finishing.length && finishedAt(finishing[next] as number) < started; next++) {
        clock = Math.max(clock, end(finishing[next] as number))
      }
      const span = spans[i] as Span
      span.startMs = clock
      span.durationMs ??=
        (span.kind === 'step' ? lengths.get(i) : undefined) ?? timings[i]?.durationMs
    }
    lengths.set(
      parent,
      group.reduce((latest, i) => Math.max(latest, end(i)), 0),
    )
  }
  for (const span of spans) {
    if (span.parent !== undefined)
      span.startMs = (span.startMs ?? 0) + (spans[span.parent]?.startMs ?? 0)
  }
}
