import {
  isExchange,
  isRecording,
  type Recording,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import { sameJson } from '../../cassette/format/json.js'
import { sha256 } from '../../cassette/format/media.js'
import { type Call, type FieldsOf, keyOf } from './key.js'
import { Renames, type Renaming } from './renames.js'
import { type Template, templateOf } from './template.js'

/** A recording of the call, with the values in which the two may differ. */
export interface Candidate {
  span: Recording
  renamings: Renaming[]
}

/** One cassette's recordings, and which of them have answered a call. */
export class Tape {
  private readonly used = new Set<StoredSpan>()
  private readonly children = new Map<StoredSpan, StoredSpan[]>()
  readonly parents = new Map<StoredSpan, StoredSpan>()
  /** The recordings that no recorded tool holds: those that a replay asks for. */
  readonly recordings: Recording[] = []
  /** Calls made inside a recorded tool, which replay along with it. */
  readonly inner = new Set<Recording>()
  /** Those whose call had a secret removed, or a value that the app made. Filled by `matching`. */
  readonly templates = new Map<Recording, Template>()
  readonly renames = new Renames()
  private groups?: Map<string, Recording[]>
  private first = 0
  readonly hasMadeValues: boolean

  constructor(
    readonly name: string,
    readonly spans: readonly StoredSpan[],
    private readonly fieldsOf: FieldsOf,
  ) {
    this.hasMadeValues = spans.some((span) => 'made' in span)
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
    if (this.groups) this.templates.clear()
    this.groups = undefined
  }

  isUsed(span: StoredSpan): boolean {
    return this.used.has(span)
  }

  /** Marks it used, and gives what is inside it in order, each with its parent's place in the list. */
  use(span: Recording): { stored: StoredSpan; parent?: number }[] {
    this.used.add(span)
    if (!this.children.has(span)) return []
    const inside = [...(this.children.get(span) ?? [])]
    for (const child of inside) inside.push(...(this.children.get(child) ?? []))
    inside.sort((a, b) => (a.timing?.started ?? 0) - (b.timing?.started ?? 0))
    const places = new Map(inside.map((child, i) => [child, i]))
    return inside.map((stored) => {
      this.used.add(stored)
      return { stored, parent: places.get(this.parents.get(stored) as StoredSpan) }
    })
  }

  /** It did not answer after all: a socket went another way than its recording. */
  release(span: Recording): void {
    this.used.delete(span)
    this.first = 0
  }

  /**
   * The common case, with nothing keyed: the request is exactly the first one not yet used. No
   * earlier recording could have a better claim to it.
   */
  next(call: Call): Recording | undefined {
    while (this.used.has(this.recordings[this.first] as Recording)) this.first++
    const span = this.recordings[this.first]
    const same =
      span && isExchange(span) && 'request' in call && sameJson(span.request, call.request)
    return same ? span : undefined
  }

  /** Every recording of this call, used or not, in the order they started. */
  matching(call: Call): Recording[] {
    if (!this.groups) {
      this.groups = new Map()
      for (const span of this.spans.filter(isRecording)) {
        const key = keyOf(this.fieldsOf(span))
        const template = templateOf(key, span.made)
        if (template) this.templates.set(span, template)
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
