import { existsSync } from 'node:fs'
import { basename, dirname, join as joinPath } from 'node:path'
import type { Cassette, StoredSpan } from '../../cassette/format/cassette.js'
import { readCassette, removeCassette, writeCassette } from '../../cassette/store/store.js'
import { contentOf } from '../save/join.js'

/** A finished cassette is replaced only when its test ends. Until then, new calls are kept here. */
export class PartialFile {
  private readonly path: string
  private found?: { cassette?: Cassette }

  constructor(cassettePath: string) {
    this.path = joinPath(dirname(cassettePath), `.${basename(cassettePath)}.partial`)
  }

  /** What an earlier run wrote, if it was killed before it could replace the cassette. */
  private get leftBehind(): Cassette | undefined {
    this.found ??= { cassette: readCassette(this.path) }
    return this.found.cassette
  }

  /** That run's calls, but for those that `original` has. */
  rescued(original: Cassette | undefined): StoredSpan[] {
    const spans = this.leftBehind?.spans ?? []
    const known = new Set(spans.length > 0 ? original?.spans.map(contentOf) : [])
    // A blank keeps the distances to parents right.
    const blank = (): StoredSpan => ({ kind: 'step', name: '', note: {} })
    return spans.map((span) => (known.has(contentOf(span)) ? blank() : span))
  }

  write(ours: Cassette, join: (theirs: Cassette) => Cassette): void {
    writeCassette(this.path, this.leftBehind ? join(this.leftBehind) : ours)
  }

  /** After a run that failed, what an earlier one left may still be wanted. */
  remove(passed: boolean): void {
    if (!existsSync(this.path)) return
    const earlier = passed ? undefined : this.leftBehind
    if (earlier) writeCassette(this.path, earlier)
    else removeCassette(this.path)
  }
}
