import type { Cassette, StoredSpan } from '../../cassette/format/cassette.js'
import { replaceFound, type SecretFinder, secretFinder } from '../../cassette/secrets/finder.js'
import { filePath, readCassette, readCassetteText, shownPath } from '../../cassette/store/store.js'
import { spanOf } from '../../cassette/to-run.js'
import { FrozenEvalError } from '../../run/error.js'
import { printable } from '../../run/printable.js'
import { type Run, type RunInfo, runOf } from '../../run/run.js'
import type { Recorder } from '../../run/scope.js'
import type { Span } from '../../run/span.js'
import { priceOf } from '../calls/http/price.js'
import { FinishOrder } from '../match/finish-order.js'
import { type FieldsOf, matchFields } from '../match/key.js'
import { Tape } from '../match/tape.js'
import { projectOptions } from '../options/configure.js'
import { chooseMode, type ModeChoice } from '../options/mode.js'
import { type CassetteOptions, mergeOptions, type ProjectOptions } from '../options/options.js'
import { type Entry, Log } from './log.js'
import type { Mocks } from './mocks.js'

export interface SessionSetup {
  /** Absent for a test with no cassette, which is only watched for its mocks or guarded. */
  file?: string
  options?: CassetteOptions
  test?: TestIdentity
  trial?: number
  /** The session that this one was opened inside. */
  outer?: Session
  /** Refuses every call, with this explanation. */
  refusal?: (call: string) => string
  /** How to record, where that is not by running a test. */
  advice?: string
  /** Takes the problems of a session that no test will close. */
  onProblem?: (problem: Error) => void
}

export interface TestIdentity {
  title: string
  /** The command that runs this test alone. */
  command: string
  /** The name of its file, and whether a test of some title is in there. */
  source?: { name: string; has(title: string): boolean }
  /** A digest of its row, under `test.each` or `test.for`. */
  row?: string
}

/** One run against one cassette, from opening to closing. */
export class Session implements Recorder {
  readonly file?: string
  test?: TestIdentity
  trial?: number
  readonly outer?: Session
  readonly log = new Log()
  readonly info: RunInfo = {}
  /** The mean score of each metric so far. */
  scores?: Record<string, number>
  readonly mocks: Mocks
  /** Misses and the like. They fail the run even if the app swallowed them. */
  readonly problems: Error[] = []
  readonly warnings: string[] = []
  /** Calls in flight, each with the way to stop it. */
  readonly pending = new Map<Entry, () => void>()
  /** Streams that the app has neither read to the end nor cancelled. */
  readonly unread = new Set<Entry>()
  /** Run once when the session closes. */
  readonly cleanups: (() => unknown)[] = []
  /** `ended`: its function has returned. `closed`: it is saved, and takes no more calls. */
  state: 'open' | 'ended' | 'closed' = 'open'
  /** Another test in this process opened the same file. */
  usedByAnother = false
  /** Another test began the file in this process, so it is still being recorded. */
  begunByAnother = false
  errored = false
  /** It closed with no failure and no problem. */
  passed = false
  /** The options given for this cassette alone, and those with the project's beneath them. */
  own: CassetteOptions = {}
  options: CassetteOptions & ProjectOptions = {}
  choice!: ModeChoice
  fieldsOf!: FieldsOf
  extraTapes: Tape[] = []
  /** The file as it was when the session opened. */
  original?: { text: string; cassette: Cassette }
  tape!: Tape
  turns!: FinishOrder
  private loaded = false
  private borrowsMasked = false
  readonly setup: SessionSetup
  private controller?: AbortController

  constructor(setup: SessionSetup) {
    this.setup = setup
    this.file = setup.file
    this.test = setup.test
    this.trial = setup.trial
    this.outer = setup.outer
    this.mocks = {
      llm: [...(setup.outer?.mocks.llm ?? [])],
      tools: new Map(setup.outer?.mocks.tools),
    }
    this.setOptions(setup.options ?? {})
  }

  private load(): void {
    const file = this.choice.mode === 'live' ? undefined : this.file
    if (this.loaded || (this.tape && !file)) return
    const text = file && readCassetteText(file)
    if (file && text !== undefined) {
      this.original = { text, cassette: readCassette(file, text) as Cassette }
    }
    const spans = this.original?.cassette.spans ?? []
    this.tape = new Tape(this.file ?? '', spans, (call) => this.fieldsOf(call))
    this.turns = new FinishOrder(this.tape.recordings)
    this.loaded = file !== undefined
  }

  setOptions(own: CassetteOptions): void {
    this.own = own
    this.options = mergeOptions(projectOptions(), own)
    this.choice = this.file
      ? chooseMode(own.mode, projectOptions().mode)
      : { mode: 'live', by: 'default' }
    this.fieldsOf = matchFields(this.options)
    this.load()
    this.tape.forgetKeys()
    // Trials are samples: one recorded answer must not stand for several.
    const extra = this.replays && (this.trial ?? 1) === 1 ? (this.options.extraCassettes ?? []) : []
    this.extraTapes = extra.map((path) => {
      const file = filePath(path)
      const cassette = readCassette(file)
      if (cassette?.masked) this.borrowsMasked = true
      if (cassette) return new Tape(file, cassette.spans, this.fieldsOf)
      throw new FrozenEvalError(
        'cassette',
        `extraCassettes names ${shownPath(file)}, which does not exist.`,
      )
    })
  }

  get replays(): boolean {
    return this.choice.mode !== 'all' && this.choice.mode !== 'live'
  }

  /** Whether a call with no recording is sent and kept. */
  get records(): boolean {
    const { mode } = this.choice
    if (mode === 'once')
      return !this.original || this.original.cassette.unfinished === true || this.begunByAnother
    return mode !== 'none' && mode !== 'live'
  }

  get mocked(): boolean {
    return this.mocks.llm.length > 0 || this.mocks.tools.size > 0
  }

  /** A plain test is left alone until it has a mock. */
  get watching(): boolean {
    return this.file !== undefined || this.mocked
  }

  /** Why no call may go out, if that is so whatever the cassette holds. */
  get refusal(): SessionSetup['refusal'] {
    if (this.setup.refusal || this.file || !this.options.blockNetwork) return this.setup.refusal
    return (call) =>
      `blockNetwork refused ${call}: this test has no cassette. Wrap it in withCassette(), or ` +
      'add the host to allowHosts.'
  }

  /** Aborts when the session closes, as it does when its test times out. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController()
    if (this.state === 'closed') this.abort()
    return this.controller.signal
  }

  abort(): void {
    this.controller?.abort(new Error('The test ended before this call did.'))
  }

  secretFinder(): SecretFinder {
    return secretFinder({
      ...this.options,
      masked: this.original?.cassette.masked || this.borrowsMasked,
    })
  }

  /** Text that is safe to show: no secret, and nothing that a terminal would act on. */
  shown(text: string): string {
    return printable(replaceFound(text, this.secretFinder()(text)))
  }

  /** Notes a problem for the end of the run, and returns it for the caller to throw. */
  fail<Problem extends Error>(problem: Problem): Problem {
    this.problems.push(problem)
    this.turns.release()
    this.setup.onProblem?.(problem)
    return problem
  }

  miss(message: string): FrozenEvalError {
    return this.fail(new FrozenEvalError('miss', this.shown(message)))
  }

  snapshot(): (() => Run) | undefined {
    if (!this.watching) return undefined
    const count = this.log.entries.length
    const info = { ...this.info }
    return () =>
      runOf(
        this.spans((entry) => entry.index < count),
        info,
      )
  }

  spans(keep: (entry: Entry) => boolean): Span[] {
    return this.log.spans(keep, (stored) => this.read(stored))
  }

  // A stored cost stands. Only a model that had no price when recorded takes the user's.
  private read(stored: StoredSpan): Span {
    const span = spanOf(stored)
    const { prices } = this.options
    if (span.kind === 'llm' && span.costUsd === undefined && prices && 'request' in stored) {
      span.costUsd = priceOf(stored, prices)
    }
    return span
  }
}
