import type { Cassette, Recording, StoredSpan } from '../../cassette/format/cassette.js'
import { filePath, readCassette, shownPath } from '../../cassette/store/store.js'
import { FrozenEvalError } from '../../run/error.js'
import { mapped } from '../../run/mapped.js'
import { type FinishOrder, finishOrderOf } from '../match/finish-order.js'
import { type FieldsOf, matchFields } from '../match/key.js'
import { committedSpans, reuseRefs } from '../match/reuse.js'
import { type Candidate, Tape } from '../match/tape.js'
import { unchangedIds } from '../match/template.js'
import type { Policy } from '../options/policy.js'
import { within } from '../timers.js'
import type { TestIdentity } from './identity.js'

export interface Hit extends Candidate {
  tape: Tape
  /** It belongs to another test, and stays there. */
  lent?: boolean
}

export interface Use {
  source: 'replayed' | 'borrowed' | 'reused'
  /** What a tool did when it was recorded, in order. `parent` is by place in this list. */
  inside: { stored: StoredSpan; parent?: number }[]
  /** Resolves when the call may finish; absent if it may at once. */
  turn?: Promise<void>
}

/** What can answer a session's calls, and which of it has. */
export class Recordings {
  /** The cassette's own. */
  readonly tape: Tape
  private readonly order?: FinishOrder
  private policy?: Policy
  private source?: TestIdentity['source']
  private fields?: FieldsOf
  private extra: Tape[] = []
  private mayReuse = false
  private reusable?: Tape[]
  private borrowsMasked = false
  private pace = 0
  private isExtra = false
  private hurry?: () => void
  private hurried?: Promise<void>
  private passedOver?: Recording
  private answer?: Pick<Hit, 'span' | 'tape'>
  private readonly turns: Promise<void>[] = []

  constructor(
    private readonly file = '',
    readonly cassette?: Cassette,
    /** What a run that was killed had paid for. */
    private readonly rescued: () => StoredSpan[] = () => [],
    Kind: typeof Tape = Tape,
  ) {
    this.tape = new Kind(file, cassette?.spans ?? [], this.fieldsOf)
    this.order = finishOrderOf(this.tape.recordings)
  }

  readonly fieldsOf: FieldsOf = (call) => {
    this.fields ??= matchFields(this.policy?.options ?? {})
    return this.fields(call)
  }

  get extraTapes(): readonly Tape[] {
    return this.extra
  }

  /** The model's last answer, if it is from another file or from one that may hold two runs. */
  get lastAnswer(): Pick<Hit, 'span' | 'tape'> | undefined {
    return this.answer
  }

  /** Whether any of it had personal data masked, as calls then must before they are matched. */
  get masked(): boolean {
    return this.cassette?.masked === true || this.borrowsMasked
  }

  /** Whether other tests borrow from this cassette, as one of their extra ones. */
  get lends(): boolean {
    return this.isExtra
  }

  /** Trials are samples, so one borrowed answer must not stand for several. */
  setPolicy(policy: Policy, trial?: number, test?: TestIdentity): void {
    this.source = test?.source
    this.policy = policy
    this.fields = undefined
    this.tape.forgetKeys()
    this.mayReuse = trial === undefined && this.file !== ''
    const borrows = policy.replays && (trial ?? 1) === 1
    const files = mapped(policy.options.extraCassettes ?? [], (path) => filePath(path))
    this.isExtra = files.includes(this.file)
    this.pace = policy.options.pace ?? 0
    const lent = files.filter((file) => borrows && file !== this.file)
    this.extra = mapped(lent, (file) => {
      const cassette = readCassette(file)
      if (cassette?.masked) this.borrowsMasked = true
      if (cassette) return new Tape(file, cassette.spans, this.fieldsOf)
      throw new FrozenEvalError(
        'cassette',
        `extraCassettes names ${shownPath(file)}, which does not exist. If a test is to record it, take it out of the list until it has.`,
      )
    })
  }

  /** A killed run's calls and the `reuse` refs' cassettes, read when the first call is about to be paid for. */
  reusableTapes(): Tape[] {
    const refs = this.mayReuse && this.policy ? reuseRefs(this.policy) : []
    this.reusable ??= [
      new Tape('', this.rescued(), this.fieldsOf),
      ...refs.flatMap((ref) =>
        committedSpans(this.file, ref, this.source?.has).map(
          (spans) => new Tape(ref, spans, this.fieldsOf),
        ),
      ),
    ]
    return this.reusable
  }

  /** Marks a recording as having answered, with all that is inside it. */
  use({ span, tape, renamings, lent }: Hit): Use {
    const own = tape === this.tape
    if (span.kind === 'llm')
      this.answer = !own || this.cassette?.unfinished ? { span, tape } : undefined
    const borrowed = lent || tape.isUsed(span) || this.extra.includes(tape)
    if (span.made) tape.renames.add(unchangedIds(span.made))
    tape.renames.add(renamings)
    const due = span.kind === 'judge' ? undefined : this.paced(span.timing?.durationMs)
    let turn = own && this.order ? this.order.begin(span, due) : due
    if (span === this.passedOver) turn = Promise.all([turn, ...this.turns]).then(() => {})
    if (turn) this.turns.push(turn)
    return {
      source: borrowed ? 'borrowed' : own ? 'replayed' : 'reused',
      inside: tape.use(span),
      turn,
    }
  }

  /**
   * A fault took this call's place, so no other waits for it. Its retry finishes after those that
   * are in flight, and not by how long the back-off happened to be.
   */
  passOver(span: Recording): void {
    this.passedOver = span
    void this.order?.begin(span)
  }

  /** Resolves after the `pace` share of a recorded time; absent if that is none. */
  paced(recordedMs = 0): Promise<void> | undefined {
    if (this.pace * recordedMs <= 0) return undefined
    this.hurried ??= new Promise((go) => {
      this.hurry = go
    })
    return within(this.pace * recordedMs, this.hurried).then(() => {})
  }

  /** Lets every call that is waiting for its turn finish. */
  release(): void {
    this.order?.release()
    this.pace = 0
    this.hurry?.()
  }
}
