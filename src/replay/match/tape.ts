import {
  isExchange,
  isRecording,
  type Recording,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import { printJson } from '../../cassette/format/exact-json.js'
import { sha256 } from '../../cassette/format/media.js'
import { anyMark } from '../../cassette/secrets/marks.js'
import { type Call, type FieldsOf, keyOf } from './key.js'

/** One cassette's recordings, and which of them have answered a call. */
export class Tape {
  readonly used = new Set<StoredSpan>()
  readonly children = new Map<StoredSpan, StoredSpan[]>()
  readonly parents = new Map<StoredSpan, StoredSpan>()
  /** The recordings that no recorded tool holds: those that a replay asks for. */
  readonly recordings: Recording[] = []
  /** Calls made inside a recorded tool, which replay along with it. */
  readonly inner = new Set<Recording>()
  /** Those whose call had a secret removed. Filled by the first `matching`. */
  readonly withSecrets = new Set<Recording>()
  private groups?: Map<string, Recording[]>
  private first = 0

  constructor(
    readonly name: string,
    readonly spans: readonly StoredSpan[],
    private readonly fieldsOf: FieldsOf,
  ) {
    const inTool = new Set<StoredSpan>()
    spans.forEach((span, i) => {
      const parent = span.parent === undefined ? undefined : spans[i - span.parent]
      if (parent) {
        this.parents.set(span, parent)
        const siblings = this.children.get(parent) ?? []
        this.children.set(parent, siblings)
        siblings.push(span)
        if (isRecording(parent) || inTool.has(parent)) inTool.add(span)
      }
      if (!isRecording(span)) return
      if (inTool.has(span)) this.inner.add(span)
      else this.recordings.push(span)
    })
  }

  /** For when the options that shape a key have changed. */
  forgetKeys(): void {
    this.groups = undefined
  }

  /**
   * The common case, with nothing parsed or keyed: the request is, to the byte, the first one not
   * yet used. No earlier recording could have a better claim to it.
   */
  next(method: string, url: string, body: string): Recording | undefined {
    while (this.used.has(this.recordings[this.first] as Recording)) this.first++
    const span = this.recordings[this.first]
    if (!span || !isExchange(span)) return undefined
    const { request } = span
    const same = request.url === url && request.method === method && request.json !== undefined
    return same && printJson(request.json ?? null) === body ? span : undefined
  }

  /** Every recording of this call, used or not, in the order they started. */
  matching(call: Call): Recording[] {
    if (!this.groups) {
      this.groups = new Map()
      for (const span of this.spans.filter(isRecording)) {
        const key = keyOf(this.fieldsOf(span))
        if (anyMark.test(key)) this.withSecrets.add(span)
        const id = shortened(key)
        const group = this.groups.get(id) ?? []
        this.groups.set(id, group)
        group.push(span)
      }
    }
    return this.groups.get(shortened(keyOf(this.fieldsOf(call)))) ?? []
  }

  unused(): Recording[] {
    return this.recordings.filter((span) => !this.used.has(span))
  }
}

// A long conversation's requests overlap, and whole keys would take quadratic memory.
function shortened(key: string): string {
  return key.length > 2000 ? sha256(key) : key
}
