import type {
  Recording,
  StoredExchange,
  StoredSpan,
  StoredTool,
} from '../../../cassette/format/cassette.js'
import { FrozenEvalError } from '../../../run/error.js'
import type { Invocation } from '../../../run/trace.js'
import { callName, type Question } from '../../match/key.js'
import { lookUp } from '../../match/lookup.js'
import { Tape } from '../../match/tape.js'
import { joined } from '../../save/join.js'
import { registry } from '../../session/active.js'
import { openSession } from '../../session/lifecycle.js'
import type { Entry } from '../../session/log.js'
import type { Mock, Mocks } from '../../session/mocks.js'
import { Recordings } from '../../session/recordings.js'
import { restored } from '../../session/restored.js'
import type { Session } from '../../session/session.js'
import { refusalOf } from '../http/response.js'
import type { AfterFaults } from './after-faults.js'
import { CaseTape } from './case-tape.js'
import type { CleanCall, CleanRun } from './clean-run.js'
import type { Fault } from './fault.js'
import { newSpans } from './new-spans.js'
import { repeatedTools } from './repeats.js'
import type { Rerun } from './rerun.js'
import { toolFault } from './tool-fault.js'
import { wireFault } from './wire-fault.js'

/** What the cases of one test have in common. */
export interface Stage {
  clean: Session
  run: CleanRun
  after: AfterFaults
  earlierMocks: Mocks
  /** The session around the test's own. */
  outer: Session
}

/** One run of a test in which one call goes wrong, once. */
export class FaultCase implements Rerun {
  readonly label: string
  readonly recordings: Recordings
  readonly session: Session
  /** The call has been made, and has gone wrong. */
  struck = false
  /** Ends the wait of a call that hangs. Absent if none does. */
  private endHang?: (response: Response) => void
  private faultedTool?: Entry
  private seen = 0
  private asked = 0
  private over?: Error

  constructor(
    private readonly stage: Stage,
    readonly call: CleanCall,
    readonly fault: Fault,
  ) {
    const { clean, run, after, outer } = stage
    this.label = `call ${call.number}, ${fault}`
    const later = new Tape(after.path, after.spans, clean.recordings.fieldsOf)
    const cassette = {
      spans: joined(run.spans, later, later.recordings),
      masked: clean.recordings.masked || after.masked,
    }
    this.recordings = new Recordings(after.path, cassette, undefined, CaseTape)
    const options = { ...clean.policy.own, path: undefined }
    this.session = openSession({ file: after.path, options, test: clean.test, outer, rerun: this })
  }

  /** Before its fault, a case must do just what the clean run did. */
  get records(): boolean {
    return this.struck && this.stage.after.mayRecord(this.label)
  }

  get earlierMocks(): Mocks {
    return this.stage.earlierMocks
  }

  get hanging(): boolean {
    return this.endHang !== undefined
  }

  /** The faulted call of a tool never ran, so one retry of it is no repeat. */
  get repeats(): string[] {
    const ran = this.session.log.entries.filter((entry) => entry !== this.faultedTool)
    return repeatedTools(
      this.stage.run.spans,
      ran.map(({ stored }) => stored),
    )
  }

  faultFor<Stored extends Recording>(question: Question): Mock<Stored> | undefined {
    const { call } = question
    // Recordings answer again and again here, so a loop would never end or yield by itself.
    const limit = 100 + 10 * this.stage.run.spans.length
    if (++this.asked > 2 * limit && call.kind !== 'judge') return () => new Promise<never>(() => {})
    if (this.over) throw this.over
    if (this.asked > limit)
      throw new Error(`The app was still making calls after ${limit} of them.`)
    if (this.struck) {
      // As with a request that was retried, the run shows only the attempt that counts.
      if (this.faultedTool && call.kind === 'tool' && call.name === this.call.name)
        this.faultedTool.retried = true
      return undefined
    }
    if (!this.isTarget(question)) return undefined
    this.struck = true
    this.recordings.passOver(this.call.span as Recording)
    return this.strike.bind(this) as Mock<Stored>
  }

  private isTarget(question: Question): boolean {
    const { turn, span } = this.call
    if (turn) return callName(question.call) === turn.of && ++this.seen === turn.place
    const hit = lookUp(this.session, question)
    if (hit?.span !== span) return false
    hit.tape.renames.add(hit.renamings)
    return true
  }

  private strike(given?: AbortSignal | Invocation): unknown {
    const { fault, session } = this
    const span = restored(session, this.recordings.tape.renames.asNow(this.call.span as Recording))
    if (fault === 'tool-error') {
      this.faultedTool = session.log.entries.at(-1)
      return toolFault(span as StoredTool, given as Invocation)
    }
    const signal = given as AbortSignal | undefined
    return new Promise<Response>((resolve, reject) => {
      if (fault !== 'hang') return resolve(wireFault(fault, span as StoredExchange, signal))
      this.endHang = resolve
      signal?.addEventListener('abort', () => {
        this.endHang = undefined
        reject(signal.reason)
      })
    })
  }

  checkpoint(): void {
    try {
      if (!this.over) this.stage.after.checkpoint(newSpans(this.session))
    } catch {
      // Closing writes again, and reports what goes wrong then.
    }
  }

  /** Refuses whatever the app still does, so that none of it reaches the next case. */
  async stop(): Promise<void> {
    const { session } = this
    this.over = new FrozenEvalError('usage', `The case "${this.label}" is over.`)
    this.recordings.release()
    for (const [entry, stop] of [...session.log.pending]) {
      entry.spoiled = true
      stop()
    }
    this.endHang?.(refusalOf(this.over))
    await session.close()
    registry.open.delete(session)
  }

  /** Stores the calls that it made after its fault, and gives their number. */
  save(passed: boolean): number {
    const { after, run } = this.stage
    const { tape } = this.recordings
    const used = tape.spans
      .slice(run.spans.length)
      .flatMap((span, i) => (tape.isUsed(span) ? i : []))
    let spans: StoredSpan[]
    try {
      spans = newSpans(this.session)
    } catch (error) {
      // A checkpoint may hold what has since turned out to be a secret.
      after.checkpoint([])
      throw error
    }
    after.add(this.label, used, spans, passed)
    return spans.filter((span) => span.parent === undefined).length
  }
}
