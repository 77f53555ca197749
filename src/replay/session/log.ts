import type { FailedChecks, StoredSpan, Timing } from '../../cassette/format/cassette.js'
import type { Json } from '../../cassette/format/json.js'
import { placeInTime } from '../../cassette/format/timeline.js'
import type { RunInfo } from '../../run/run.js'
import type { Span } from '../../run/span.js'
import { unwatched } from '../match/made/clock.js'
import { now, today } from '../timers.js'

/**
 * Where a span's answer came from. `borrowed`: an extra cassette, or a recording used again.
 * `noted`: a step, a live tool or a manual span. `mirrored`: a cassette opened inside this one.
 */
export type Source =
  'replayed' | 'borrowed' | 'reused' | 'recorded' | 'live' | 'mocked' | 'noted' | 'mirrored'

export interface Entry<Stored extends StoredSpan = StoredSpan> {
  readonly index: number
  source: Source
  stored: Stored
  /** What a cassette holds of a replayed call, where `stored` has this run's ids in it. */
  recorded?: StoredSpan
  /** What the app passed to a replayed tool, with nothing taken out. */
  args?: Json[]
  parent?: number
  timing: Timing
  done: boolean
  /** An accident such as a 500, which a cassette keeps only with `recordErrors`. */
  failure?: string
  /** A failed attempt that a retry made good. The run does not show it, as its replay could not. */
  retried?: boolean
  /** Never stored: its outcome came from a miss or a mock, or cannot be given back. */
  spoiled?: boolean
  /** A framework's tool that is being recorded, which the user did not wrap. */
  unwrapped?: boolean
  /** It was seen to run, where a manual span is only reported. */
  watched?: boolean
}

/** What the gate compares a later run with. */
export interface Marks {
  /** The mean score of each metric so far, which only a run that records asks for. */
  scores?: () => Record<string, number> | undefined
  /** Whether it passed, for a row of a suite. */
  passed?: boolean
  /** A digest of what such a row gave its metrics beside its output. */
  alsoScored?: () => string | undefined
  /** Those of its failed checks that a mark in an answer could turn into passes. */
  failed?: FailedChecks
  /** One of them quoted a value that `redact` takes out, and may have read it anywhere in the run. */
  quotedHidden?: boolean
  /** It found a recording to be out of date, which the file must then say. */
  outdated?: boolean
}

const nonePending: ReadonlyMap<Entry, () => void> = new Map()

/** The spans of one run, in the order they started, and what else is known of it. */
export class Log {
  readonly entries: Entry[] = []
  private inFlight?: Map<Entry, () => void>
  private streaming?: Set<Entry>
  private readonly described: RunInfo = {}
  private readonly marked: Marks = {}
  private ticks = 0
  /** When each call that is being timed began. */
  private began?: Map<Entry, number>

  /** Calls in flight, each with the way to stop it. */
  get pending(): ReadonlyMap<Entry, () => void> {
    return this.inFlight ?? nonePending
  }

  /** Streams that the app has neither read to the end nor cancelled. */
  get unread(): Entry[] {
    return this.streaming ? [...this.streaming] : []
  }

  get info(): Readonly<RunInfo> {
    return this.described
  }

  get marks(): Readonly<Marks> {
    return this.marked
  }

  describe(info: RunInfo): void {
    Object.assign(this.described, info)
  }

  mark(marks: Marks): void {
    Object.assign(this.marked, marks)
  }

  await(entry: Entry, stop: () => void): void {
    this.inFlight ??= new Map()
    this.inFlight.set(entry, stop)
  }

  setUnread(entry: Entry, unread: boolean): void {
    this.streaming ??= new Set()
    this.streaming[unread ? 'add' : 'delete'](entry)
  }

  /** A `replayed` timing brings its duration along; without one, the span is timed. */
  start<Stored extends StoredSpan>(
    source: Source,
    stored: Stored,
    parent?: number,
    replayed?: Timing,
  ): Entry<Stored> {
    const timing = {
      started: this.ticks++,
      finished: Number.POSITIVE_INFINITY,
      durationMs: replayed?.durationMs,
      headMs: replayed?.headMs,
      recordedAt: replayed?.recordedAt,
    }
    const entry = { index: this.entries.length, source, stored, parent, timing, done: false }
    if (!replayed) {
      this.began ??= new Map()
      this.began.set(entry, now())
    }
    this.entries.push(entry)
    return entry
  }

  /** Notes that a stream has begun. */
  noteHead(entry: Entry): void {
    entry.timing.headMs = Math.round(now() - (this.began?.get(entry) ?? now()))
  }

  /** Stops the clock, for work after the call that is ours and not the app's. */
  stopClock(entry: Entry): void {
    const began = this.began?.get(entry)
    if (began === undefined) return
    this.began?.delete(entry)
    entry.timing.durationMs = Math.round(now() - began)
    if (entry.source === 'recorded')
      entry.timing.recordedAt = unwatched(() => today().toISOString())
  }

  finish(entry: Entry): void {
    if (entry.done) return
    this.stopClock(entry)
    entry.timing.finished = this.ticks++
    entry.done = true
    this.inFlight?.delete(entry)
  }

  /** Adds spans that are over already, keeping how they overlapped. `parent` is by place in `spans`. */
  append(
    source: Source,
    spans: (Pick<Entry, 'stored' | 'recorded' | 'parent'> & { timing?: Timing })[],
    under?: number,
  ): void {
    const base = this.entries.length
    const ticks = spans.flatMap(({ timing }, i) => [
      timing?.started ?? 2 * i,
      timing?.finished ?? 2 * i + 1,
    ])
    const ranks = new Map(ticks.toSorted((a, b) => a - b).map((tick, i) => [tick, this.ticks + i]))
    this.ticks += ticks.length
    spans.forEach(({ stored, recorded, timing, parent }, i) => {
      const [started = 0, finished = 0] = [
        ranks.get(ticks[2 * i] as number),
        ranks.get(ticks[2 * i + 1] as number),
      ]
      this.entries.push({
        index: base + i,
        source,
        stored,
        recorded,
        parent: parent === undefined ? under : base + parent,
        timing: { ...timing, started, finished },
        done: true,
      })
    })
  }

  /** The entries that pass `keep`, each with the place in that list of its nearest kept ancestor. */
  select(keep: (entry: Entry) => boolean): { entry: Entry; parent?: number }[] {
    const selected: { entry: Entry; parent?: number }[] = []
    const nearest: (number | undefined)[] = []
    for (const entry of this.entries) {
      const parent = entry.parent === undefined ? undefined : nearest[entry.parent]
      nearest.push(keep(entry) ? selected.push({ entry, parent }) - 1 : parent)
    }
    return selected
  }

  /** The entry at that index and those that it ran inside, innermost first. */
  around(index: number | undefined): Entry[] {
    const found: Entry[] = []
    for (let one = this.entries[index ?? -1]; one; one = this.entries[one.parent ?? -1])
      found.push(one)
    return found
  }

  /** What ran inside the entry, at any depth. */
  inside(entry: Entry): Entry[] {
    const family = new Set([entry.index])
    return this.entries
      .slice(entry.index + 1)
      .filter((other) => family.has(other.parent ?? -1) && family.add(other.index))
  }

  /** `read` makes a new span each time. */
  spans(keep: (entry: Entry) => boolean, read: (entry: Entry) => Span): Span[] {
    const spans: Span[] = []
    const timings: Timing[] = []
    for (const { entry, parent } of this.select((one) => keep(one) && !one.retried)) {
      const span = read(entry)
      span.parent = parent
      spans.push(span)
      timings.push(entry.timing)
    }
    placeInTime(spans, timings)
    return spans
  }
}
