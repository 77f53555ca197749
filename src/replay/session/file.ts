import type { Cassette, StoredSpan } from '../../cassette/format/cassette.js'
import {
  readCassette,
  readCassetteText,
  removeCassette,
  writeCassette,
} from '../../cassette/store/store.js'
import { clearTimeout, now, setTimeout, todayMs } from '../timers.js'
import { PartialFile } from './partial-file.js'
import { findCassette } from './read-ahead.js'
import { Sharing } from './sharing.js'

/** By path, for files that this process found finished: since when it has known them. */
const finishedAt = new Map<string, number>()

/** Checkpoints are written at once until they have taken this long, and then a twentieth of the time. */
const allowanceMs = 250

/** A session's cassette on disk: as it was found, who shares it, and what has been written since. */
export class CassetteFile {
  private opened = false
  private found?: { text?: string; cassette: Cassette }
  private users?: Sharing
  /** What this session last wrote. */
  private written?: string
  /** What another process wrote meanwhile. */
  private theirs?: Cassette
  private beside?: PartialFile
  private spentMs = 0
  private notBefore = 0
  private timer?: NodeJS.Timeout

  constructor(readonly path: string) {}

  /** As it was when the session first needed it. */
  get original(): Cassette | undefined {
    return this.found?.cassette
  }

  get sharing(): Sharing | undefined {
    return this.users
  }

  /** Whether the run that wrote it, if any, left calls to be recorded. */
  get incomplete(): boolean {
    return !this.original || this.original.unfinished === true || !!this.users?.begunByAnother
  }

  /** Reads the file, the first time only. `mayWrite`: it may put back the files that belong to it. */
  open(mayWrite: boolean): void {
    if (this.opened) return
    this.found = findCassette(this.path, mayWrite)
    this.opened = true
    if (!this.incomplete) finishedAt.set(this.path, todayMs())
  }

  /** Whether a span of this unfinished file was recorded by a run that failed. */
  cameFromFailure({ timing }: StoredSpan): boolean {
    return !(Date.parse(timing?.recordedAt ?? '') < (finishedAt.get(this.path) ?? 0))
  }

  get partial(): PartialFile {
    this.beside ??= new PartialFile(this.path)
    return this.beside
  }

  /** Notes that the user chose this path, as another test may have. */
  share(title: string | undefined, user: object | undefined): void {
    this.users ??= new Sharing(this.path, this.found !== undefined, title, user)
  }

  /** `join` adds what another process has recorded into the file. No spans remove it. */
  write(ours: Cassette, join: (theirs: Cassette) => Cassette): void {
    const onDisk = readCassetteText(this.path)
    if (onDisk !== undefined && onDisk !== (this.written ?? this.found?.text)) {
      this.theirs = readCassette(this.path, onDisk)
    }
    const cassette = this.theirs ? join(this.theirs) : ours
    if (cassette.spans.length === 0) removeCassette(this.path)
    else this.written = writeCassette(this.path, cassette)
  }

  /** Runs `save` now or, for a very large cassette, soon. */
  checkpoint(save: () => void): void {
    if (this.timer) return
    const start = now()
    if (start >= this.notBefore) {
      save()
      this.spentMs += now() - start
      if (this.spentMs > allowanceMs) this.notBefore = now() + 20 * (now() - start)
      return
    }
    this.timer = setTimeout(() => {
      this.timer = undefined
      this.notBefore = 0
      this.checkpoint(save)
    }, this.notBefore - start).unref()
  }

  /** It is written no more. A timer of the app's may keep its session for long, so the texts go now. */
  close(): void {
    if (this.found) this.found.text = undefined
    this.written = undefined
  }

  stopCheckpoints(): void {
    clearTimeout(this.timer)
  }

  /** Undoes this session's checkpoints. */
  rollBack(): void {
    this.partial.remove(false)
    if (this.written === undefined) return
    if (this.original) writeCassette(this.path, this.original)
    else removeCassette(this.path)
  }
}
