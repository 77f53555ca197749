import type { Cassette, Recording, StoredSpan } from '../../cassette/format/cassette.js'
import { filePath, readCassette, shownPath } from '../../cassette/store/store.js'
import { FrozenEvalError } from '../../run/error.js'
import { FinishOrder } from '../match/finish-order.js'
import { type FieldsOf, matchFields } from '../match/key.js'
import { committedSpans, reuseRefs } from '../match/reuse.js'
import { Tape } from '../match/tape.js'
import type { Policy } from '../options/policy.js'

export interface Hit {
  span: Recording
  tape: Tape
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
  private readonly order: FinishOrder
  private fields: FieldsOf = matchFields({})
  private extra: Tape[] = []
  private refs: readonly string[] = []
  private reusable?: Tape[]
  private borrowsMasked = false

  constructor(
    private readonly file = '',
    readonly cassette?: Cassette,
  ) {
    this.tape = new Tape(file, cassette?.spans ?? [], this.fieldsOf)
    this.order = new FinishOrder(this.tape.recordings)
  }

  readonly fieldsOf: FieldsOf = (call) => this.fields(call)

  get extraTapes(): readonly Tape[] {
    return this.extra
  }

  /** Whether any of it had personal data masked, as calls then must before they are matched. */
  get masked(): boolean {
    return this.cassette?.masked === true || this.borrowsMasked
  }

  /** Trials are samples, so one borrowed answer must not stand for several. */
  follow(policy: Policy, trial?: number): void {
    this.fields = matchFields(policy.options)
    this.tape.forgetKeys()
    this.refs = trial === undefined && this.file ? reuseRefs(policy) : []
    const borrows = policy.replays && (trial ?? 1) === 1
    this.extra = (borrows ? (policy.options.extraCassettes ?? []) : []).map((path) => {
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

  /** The cassettes committed on the `reuse` refs, read when the first call is about to be paid for. */
  reusableTapes(): Tape[] {
    this.reusable ??= this.refs.map(
      (ref) => new Tape(ref, committedSpans(this.file, ref), this.fieldsOf),
    )
    return this.reusable
  }

  /** Marks a recording as having answered, with all that is inside it. */
  use({ span, tape }: Hit): Use {
    const own = tape === this.tape
    const borrowed = tape.isUsed(span) || this.extra.includes(tape)
    return {
      source: borrowed ? 'borrowed' : own ? 'replayed' : 'reused',
      inside: tape.use(span),
      turn: own ? this.order.begin(span) : undefined,
    }
  }

  /** Lets every call that is waiting for its turn finish. */
  release(): void {
    this.order.release()
  }
}
