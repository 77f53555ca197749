import {
  isExchange,
  isRecording,
  type Recording,
  type StoredSpan,
} from '../../cassette/format/cassette.js'
import { sameJson } from '../../cassette/format/json.js'
import { sha256 } from '../../cassette/format/media.js'
import { type Call, type FieldsOf, keyOf } from './key.js'
import { type Nesting, nestingOf } from './nesting.js'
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
  private readonly children: Nesting['children']
  readonly parents: Nesting['parents']
  /** The recordings that no recorded tool holds: those that a replay asks for. */
  readonly recordings: Recording[]
  /** Calls made inside a recorded tool, which replay along with it. */
  readonly inner: Nesting['inTool']
  /** Those whose call had a secret removed, or a value that the app made. Filled by `matching`. */
  templates?: ReadonlyMap<Recording, Template>
  readonly renames = new Renames()
  private groups?: Map<string, Recording[]>
  private first = 0
  readonly hasMadeValues: boolean
  /** It holds an HTTP call that is no model's. */
  readonly hasServiceCalls: boolean

  constructor(
    readonly name: string,
    readonly spans: readonly StoredSpan[],
    private readonly fieldsOf: FieldsOf,
  ) {
    const { parents, children, inTool } = nestingOf(spans)
    this.parents = parents
    this.children = children
    this.inner = inTool
    this.recordings = spans.filter(
      (span): span is Recording => isRecording(span) && !inTool.has(span),
    )
    this.hasMadeValues = spans.some((span) => 'made' in span)
    this.hasServiceCalls = spans.some(({ kind }) => kind === 'http')
  }

  /** For when the options that shape a key have changed. */
  forgetKeys(): void {
    this.templates = undefined
    this.groups = undefined
  }

  isUsed(span: StoredSpan): boolean {
    return this.used.has(span)
  }

  /** What it holds, at any depth. */
  inside(span: StoredSpan): StoredSpan[] {
    const inside = [...(this.children.get(span) ?? [])]
    for (const child of inside) inside.push(...(this.children.get(child) ?? []))
    return inside
  }

  /** Marks it used, and gives what is inside it in order, each with its parent's place in the list. */
  use(span: Recording): { stored: StoredSpan; parent?: number }[] {
    this.used.add(span)
    if (!this.children.has(span)) return []
    const inside = this.inside(span)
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
      const templates = new Map<Recording, Template>()
      this.templates = templates
      this.groups = new Map()
      for (const span of this.spans.filter(isRecording)) {
        const key = keyOf(this.fieldsOf(span))
        const template = templateOf(key, span.made)
        if (template) templates.set(span, template)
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
