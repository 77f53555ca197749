import type { Cassette, StoredSpan } from '../../../cassette/format/cassette.js'
import { isObject } from '../../../cassette/format/json.js'
import { readCassette, removeCassette, writeCassette } from '../../../cassette/store/store.js'
import { Tape } from '../../match/tape.js'
import { isExpired } from '../../match/usable.js'
import { joined } from '../../save/join.js'
import type { Session } from '../../session/session.js'

/**
 * The cassette of one test's calls that are made only after a fault. Its cases share it. New calls
 * go at its end, so that each case is given on replay the answer that it was given when recording.
 */
export class AfterFaults {
  readonly masked?: boolean
  /** What may answer a call. */
  private usable: StoredSpan[]
  /** What mode `all` is recording again. It stays in the file until something replaces it. */
  private readonly replaced: StoredSpan[]
  /** The cases that have passed on these calls, for which a new call is a change and so a miss. */
  private readonly finished: Set<string>
  private readonly used = new Set<StoredSpan>()
  private readonly stored?: Cassette
  private changed = false

  constructor(
    readonly path: string,
    private readonly clean: Session,
  ) {
    const { mode, replays } = clean.policy
    this.stored = mode === 'live' ? undefined : readCassette(path)
    const { spans = [], metadata, masked } = this.stored ?? {}
    const tape = this.tapeOf(spans)
    const fresh = tape.recordings.filter((span) => !isExpired(clean, span))
    this.usable = !replays
      ? []
      : fresh.length < tape.recordings.length
        ? joined([], tape, fresh)
        : spans
    this.replaced = replays ? [] : spans
    this.masked = masked
    const cases = isObject(metadata) && Array.isArray(metadata.cases) ? metadata.cases : []
    this.finished = new Set(cases.map(String))
  }

  get spans(): readonly StoredSpan[] {
    return this.usable
  }

  /** By default, a case records until it has once passed on calls of its own. */
  mayRecord(label: string): boolean {
    const { policy, records } = this.clean
    return records || (policy.records === 'to complete' && !this.finished.has(label))
  }

  /** Takes in what a case used, by place in `spans`, and what it recorded. */
  add(label: string, used: number[], recorded: StoredSpan[], passed: boolean): void {
    const count = this.usable.length
    this.usable = this.with(recorded)
    for (const span of [...used.map((i) => this.usable[i]), ...this.usable.slice(count)])
      this.used.add(span as StoredSpan)
    if (!this.mayRecord(label)) return
    const finished = passed && used.length + recorded.length > 0
    this.changed ||= recorded.length > 0 || finished !== this.finished.has(label)
    this.finished[finished ? 'add' : 'delete'](label)
    if (this.changed) this.write(this.usable)
  }

  /** Writes a running case's calls, so that a killed process loses none that it paid for. */
  checkpoint(recorded: StoredSpan[]): void {
    this.write(this.with(recorded))
  }

  /** Takes out what no case used. Only for a run in which every case ran and passed. */
  dropUnused(labels: string[]): void {
    if (!this.clean.records || !this.clean.policy.drops || this.clean.mocked) return
    const tape = this.tapeOf(this.usable)
    const wanted = tape.recordings.filter((span) => this.used.has(span))
    const gone = [...this.finished].filter((label) => !labels.includes(label))
    const expired = (this.stored?.spans.length ?? 0) > this.usable.length
    if (
      wanted.length === tape.recordings.length &&
      gone.length + this.replaced.length === 0 &&
      !expired
    )
      return
    for (const label of gone) this.finished.delete(label)
    this.replaced.length = 0
    this.write(joined([], tape, wanted))
  }

  private with(recorded: StoredSpan[]): StoredSpan[] {
    const tape = this.tapeOf(recorded)
    return joined(this.usable, tape, tape.recordings)
  }

  private write(spans: StoredSpan[]): void {
    const [now, old] = [this.tapeOf(spans), this.tapeOf(this.replaced)]
    const left = old.recordings.filter((span) => now.matching(span).length === 0)
    const all = joined(spans, old, left)
    this.changed = false
    if (all.length === 0) {
      removeCassette(this.path)
      return
    }
    const { policy, test } = this.clean
    writeCassette(this.path, {
      test: test && this.clean.shown(test.title),
      about: policy.options.about ?? (policy.replays ? this.stored?.about : undefined),
      masked: this.masked,
      metadata: { cases: [...this.finished].sort() },
      spans: all,
    })
  }

  private tapeOf(spans: readonly StoredSpan[]): Tape {
    return new Tape(this.path, spans, this.clean.recordings.fieldsOf)
  }
}
