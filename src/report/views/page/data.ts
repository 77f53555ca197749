// What Node writes and the browser reads. It imports only types that need neither.
import type { Classification } from '../../../stats/classification.js'
import type { Edit } from '../../compare/edit.js'
import type { FaultGrid } from '../../results/fault-grid.js'
import type { Shown } from '../../shown/record.js'

export type { Attachment, Shown } from '../../shown/record.js'

export const rowsInChunk = 20

export interface Packed {
  report: Report
  /** `rows-N` and `texts` are gzip in base64; `media-ID` is a `data:` URL. */
  parts: Record<string, string>
}

/** All that the first screen and the filters need. The rest of each row is a `Detail`. */
export interface Report {
  passed: boolean
  base?: string
  createdAt: string
  commit?: string
  counts: string
  warnings: string[]
  problems: Problem[]
  edits: Edit[]
  effects: Effect[]
  notes: string[]
  lists: List[]
  trends: Trend[]
  sheets: Sheet[]
  corrected: Corrected[]
}

/** The findings that have one cause. */
export interface Problem {
  subject?: string
  messages: string[]
  allowed?: boolean
  /** Where its test or its suite is in the table. */
  link?: { suite: string; row?: string; variant?: string }
}

export interface List {
  title: string
  lines: string[]
  more: number
}

export type Tone = 'worse' | 'better'

/** What became of one suite under one variant, or of the tests as a whole. */
export interface Effect {
  title: string
  suite?: string
  variant?: string
  summary?: string
  scores: Figure[]
  spending: Figure[]
  /** What a comparison of this size could have seen. */
  reach?: string
}

export interface Figure {
  name: string
  /** The metric to filter by, if it is one. */
  metric?: string
  /** The group to filter by, if it is of one only. */
  group?: { column: string; value: string }
  /** From 0 to 1, for a bar where there is no change to draw. */
  value?: number
  before?: string
  after: string
  change?: Change
}

export interface Change {
  by: number
  low?: number
  high?: number
  text: string
  interval?: string
  /** Set where the change is more than chance would explain. */
  tone?: Tone
  /** Its own interval is below 0, but among so many figures one such is to be expected. */
  doubtful?: boolean
}

export interface Trend {
  name: string
  top: number
  points: { at: string; value: number; text: string }[]
  /** How many scores fell in each tenth from 0 to 1. */
  bins?: number[]
}

export interface Corrected {
  suite: string
  variant?: string
  title: string
  lines: string[]
}

/** One suite, or the tests outside any. */
export interface Sheet {
  key: string
  title: string
  file?: string
  metrics: string[]
  /** Always one at least, which may have no name. */
  variants: Variant[]
  groups: Group[]
  /** What a cell's `change` is from. */
  against?: 'base' | 'first'
  rows: Row[]
}

export interface Variant {
  name?: string
  /** The pass rate, then each metric; a `change` is from the first variant. Empty outside a suite. */
  scores: Figure[]
  costUsd?: number
  cost?: string
  latency?: string
  broken?: number
  floors: { text: string; status: 'met' | 'unmet' | 'unchecked' }[]
  classification?: Classification
}

export interface Group {
  column: string
  value: string
  rows: number
  /** For each variant, its pass rate and then each of the sheet's metrics. */
  bars: Bar[][]
}

export interface Bar {
  value?: number
  before?: number
  tone?: Tone
}

export interface Row {
  key: string
  /** Where it is not the key. */
  title?: string
  /** Its place among the details. */
  at: number
  groups?: Record<string, string>
  expected?: string
  /** One for each variant; `null` where it did not run. */
  cells: (Cell | null)[]
}

export type Status = 'passed' | 'failed' | 'errored' | 'skipped'

export interface Cell {
  status: Status
  /** In the order of the sheet's metrics. */
  scores: (number | null)[]
  /** A letter for each metric: the first of its worst status, or a space if it did not run. */
  marks: string
  given?: (string | null)[]
  /** After a fault, a tool ran more often than in the clean run. */
  repeats?: true
  /** Below 0 is worse. */
  change?: number
  base?: { status?: Status; scores: (number | null)[] }
}

export interface Detail {
  title: string
  sides: Side[]
}

/** One run of a row: under one variant, on the base or now, in one trial. */
export interface Side extends Shown {
  id: string
  name: string
  variant: number
  base?: true
  status?: Status
  /** The model's last reply, where the run has no output of its own. */
  reply?: string
  metrics: Score[]
  errors?: string[]
  /** Its cost, tokens and time. */
  facts: string[]
  notes?: string[]
  faults?: FaultGrid
  steps: Step[]
  conversation: { role: string; content: string }[]
}

export interface Score {
  name: string
  status?: Status
  score?: number
  threshold?: number
  reason?: string
}

export interface Step {
  kind: string
  name: string
  depth: number
  startMs?: number
  durationMs?: number
  detail?: string
  asked?: { name: string; args: string }[]
  error?: string
}
