import type { StoredSpan } from '../../cassette/format/cassette.js'
import {
  type SecretFinder,
  type SecretRules,
  scrubber,
  secretFinder,
} from '../../cassette/secrets/finder.js'
import { joined, type Settings, secretSettings } from '../../cassette/secrets/variables.js'
import { spanOf } from '../../cassette/to-run.js'
import { FrozenEvalError } from '../../run/error.js'
import { printable } from '../../run/printable.js'
import { type Run, runOf } from '../../run/run.js'
import type { Recorder } from '../../run/scope.js'
import type { Span } from '../../run/span.js'
import type { Rerun } from '../calls/faults/rerun.js'
import { priceOf } from '../calls/http/price.js'
import type { CassetteOptions } from '../options/options.js'
import { type Policy, policyOf } from '../options/policy.js'
import { blockedByOption } from './barrier.js'
import { CassetteFile } from './file.js'
import type { TestIdentity } from './identity.js'
import { type Entry, Log } from './log.js'
import { type Mocks, noMocks } from './mocks.js'
import { Outcome } from './outcome.js'
import { Recordings } from './recordings.js'
import { asAppSawIt } from './restored.js'

export interface SessionSetup {
  /** Absent for a test with no cassette, which is only watched for its mocks or guarded. */
  file?: string
  options?: CassetteOptions
  test?: TestIdentity
  trial?: number
  /** An earlier attempt at the test has just failed. */
  retry?: boolean
  /** The session that this one was opened inside. */
  outer?: Session
  /** How to record, where that is not by running a test. */
  advice?: string
  /** Set for a case of `withFaults`. */
  rerun?: Rerun
}

/** One run against one cassette: whose it is, how far it has come, and its five parts. */
export class Session implements Recorder {
  readonly file?: CassetteFile
  readonly log = new Log()
  readonly outcome = new Outcome()
  readonly reads: NonNullable<Recorder['reads']> = { count: 0 }
  readonly outer?: Session
  mocks: Mocks
  /** The secret variables seen so far, in this session or one around or inside it. */
  readonly variables: { seen: Settings }
  #setup: SessionSetup
  #policy!: Policy
  #recordings?: Recordings
  #state: 'open' | 'ended' | 'closed' = 'open'
  #controller?: AbortController
  readonly #cleanups: ((passed: boolean) => unknown)[] = []

  constructor(setup: SessionSetup) {
    const { file, outer, options = {} } = setup
    this.#setup = setup
    this.file = file === undefined ? undefined : new CassetteFile(file)
    this.outer = outer
    this.variables = outer?.variables ?? { seen: [] }
    this.mocks = setup.rerun ? { ...setup.rerun.earlierMocks, llm: [] } : (outer?.mocks ?? noMocks)
    this.setOptions(options)
  }

  get policy(): Policy {
    return this.#policy
  }

  get recordings(): Recordings {
    // A session with no cassette spans every test, and mostly never asks.
    if (!this.#recordings) {
      this.#recordings = new Recordings()
      this.#recordings.setPolicy(this.policy)
    }
    return this.#recordings
  }

  get test(): TestIdentity | undefined {
    return this.#setup.test
  }

  get trial(): number | undefined {
    return this.#setup.trial
  }

  get retry(): boolean {
    return this.#setup.retry ?? this.outer?.retry ?? false
  }

  get advice(): string | undefined {
    return this.#setup.advice
  }

  get rerun(): Rerun | undefined {
    return this.#setup.rerun
  }

  /** `ended`: its function has returned. `closed`: it is saved, and takes no more calls. */
  get state(): 'open' | 'ended' | 'closed' {
    return this.#state
  }

  get name(): string {
    return this.test ? `the test "${this.test.title}"` : `the cassette ${this.file?.path}`
  }

  /** Whether a call with no recording is sent and kept. */
  get records(): boolean {
    if (this.rerun) return this.rerun.records
    const { records } = this.policy
    return records === 'to complete' ? this.file?.incomplete === true : records === 'always'
  }

  /** Its cassette is of format 1, and this run will add nothing to it. */
  get replaysFormatOne(): boolean {
    return this.policy.replays && !this.records && this.recordings.cassette?.version === 1
  }

  get mocked(): boolean {
    return this.mocks.llm.length > 0 || this.mocks.tools.size > 0
  }

  /** A plain test is left alone until it has a mock. */
  get watching(): boolean {
    return this.file !== undefined || this.mocked
  }

  /** Why no call may go out, if that is so. */
  get refusal(): ((call: string) => string) | undefined {
    return !this.file && this.policy.options.blockNetwork ? blockedByOption : undefined
  }

  /** Aborts when the session closes, as it does when its test times out. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController()
    if (this.state === 'closed') this.abort()
    return this.#controller.signal
  }

  setOptions(own: CassetteOptions): void {
    this.#policy = policyOf(own, this.file !== undefined)
    if (this.rerun) {
      // An app that starts over gets the same answers again, so no tool runs and nothing is paid twice.
      const options = { ...this.policy.options, allowRepeats: true }
      this.#policy = { ...this.policy, options, replays: true, drops: false }
      this.#recordings = this.rerun.recordings
      this.#recordings.setPolicy(this.policy)
      return
    }
    if (!this.file && !this.#recordings) return
    if (this.policy.mode !== 'live') this.file?.open(this.policy.mode !== 'none')
    const cassette = this.file?.original
    if (!this.#recordings || this.#recordings.cassette !== cassette)
      this.#recordings = new Recordings(
        this.file?.path,
        cassette,
        () => this.file?.partial.rescued(cassette) ?? [],
      )
    this.#recordings.setPolicy(this.policy, this.trial, this.test)
  }

  /** A wrapper takes over the cassette that its test has open already. */
  resume({ test, trial, options = {} }: SessionSetup): void {
    this.#setup = { ...this.#setup, test, trial }
    this.#state = 'open'
    this.setOptions(options)
  }

  end(): void {
    if (this.state === 'open') this.#state = 'ended'
  }

  /** Runs once, when the session closes. */
  onClose(cleanup: (passed: boolean) => unknown): void {
    this.#cleanups.push(cleanup)
  }

  /** Gives a promise only if there is a cleanup to wait for. */
  close(passed = false): Promise<void> | undefined {
    const cleanup = this.#cleanups.shift()
    if (cleanup) return (async () => cleanup(passed))().then(() => this.close(passed))
    // What a case leaves running is refused by the case itself, and fails nothing.
    this.#state = this.rerun ? 'ended' : 'closed'
    this.abort()
    return undefined
  }

  abort(): void {
    this.#controller?.abort(new Error('The test ended before this call did.'))
  }

  /** Notes a problem for the end of the run, and returns it for the caller to throw. */
  fail<Problem extends Error>(problem: Problem): Problem {
    this.outcome.fail(problem)
    this.release()
    return problem
  }

  /** Lets every replayed call that is waiting for its turn finish. */
  release(): void {
    this.#recordings?.release()
  }

  miss(message: string): FrozenEvalError {
    return this.fail(new FrozenEvalError('miss', this.shown(message)))
  }

  /** Keeps the secrets that variables hold now, since a test may unset them before it is saved. */
  noteSecretVariables(): void {
    this.variables.seen = joined(this.variables.seen, secretSettings())
  }

  get redact(): SecretRules['redact'] {
    return this.policy.options.redact
  }

  secretFinder(): SecretFinder {
    this.noteSecretVariables()
    const { redact, placeholders } = this.policy.options
    return secretFinder(
      { redact, placeholders, masked: this.recordings.masked },
      this.variables.seen,
    )
  }

  scrubbed(text: string): string {
    return scrubber(this.secretFinder())(text)
  }

  /** Text that is safe to show: no secret, and nothing that a terminal would act on. */
  shown(text: string): string {
    return printable(this.scrubbed(text))
  }

  asRecorded(text: string): string {
    return this.#recordings?.tape.renames.asThen(text) ?? text
  }

  snapshot(): (() => Run) | undefined {
    if (!this.watching) return undefined
    const count = this.log.entries.length
    const { input, output, metadata } = this.log.info
    return () => {
      this.reads.count++
      return runOf(
        this.spans((entry) => entry.index < count),
        { input, output, metadata },
      )
    }
  }

  /** For metrics and assertions. */
  spans(keep: (entry: Entry) => boolean): Span[] {
    return this.log.spans(keep, (entry) => this.read(asAppSawIt(this, entry)))
  }

  /** For the results, which are compared with cassettes: a replayed span keeps its marks. */
  storedSpans(keep: (entry: Entry) => boolean, amend: (span: Span, entry: Entry) => void): Span[] {
    return this.log.spans(keep, (entry) => {
      const span = this.read(entry.stored)
      amend(span, entry)
      return span
    })
  }

  // A stored cost stands. Only a model that had no price when recorded takes the user's.
  private read(stored: StoredSpan): Span {
    const span = spanOf(stored)
    const { prices } = this.policy.options
    if (span.kind === 'llm' && span.costUsd === undefined && prices && 'request' in stored) {
      span.costUsd = priceOf(stored, prices)
    }
    return span
  }
}
