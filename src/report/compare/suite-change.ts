import type { Sensitivity } from '../../stats/sensitivity.js'

export type { Sensitivity }

/** One suite under one variant, beside the same rows on the base. */
export interface SuiteChange {
  file: string
  project?: string
  /** The suite's full title. */
  suite: string
  variant?: string
  /** Rows that ran, and how many of them passed. A row's trials count as one row. */
  rows: number
  passed: number
  /** Where rows have several. The pass rate then counts these, and not whole rows. */
  trials?: { passed: number; count: number }
  /** Rows that the base has too, and that no miss or error cut short. */
  paired: number
  /** Paired rows that passed on the base and fail now, and the reverse. */
  broke: number
  fixed: number
  /** The pass rate, each metric, each tool, then tokens, cost and latency. */
  measures: Measure[]
  groups: GroupChange[]
  /** The few rows that fell most, the worst first. */
  worst: WorseRow[]
}

export interface GroupChange {
  column: string
  value: string
  rows: number
  /** The pass rate and each metric. */
  measures: Measure[]
}

export type MeasureKind = 'passRate' | 'score' | 'tool' | 'tokens' | 'costUsd' | 'durationMs'

/** A figure that each row has. A tool's is the share of rows that call it. */
export interface Measure {
  kind: MeasureKind
  /** The metric's or the tool's name; for the other kinds, a label such as "Pass rate". */
  name: string
  /** Over this run's rows that have the figure. */
  mean?: number
  /** For a metric: how many times it gave no score. */
  errored?: number
  skipped?: number
  /** Absent if no row has the figure on both sides. */
  paired?: MeasureChange
}

/** Means for one row, over the rows that have the figure on both sides. */
export interface MeasureChange {
  count: number
  before: number
  after: number
  change: number
  /** The change's own 95% interval, which takes two rows. `shift` is stricter. */
  low?: number
  high?: number
  /** `down` and `up` are beyond the noise, given how many figures the gate looks at. */
  shift: 'down' | 'up' | 'noise' | 'none'
  /** Every row moved the same way; for a share, by more than half. */
  unanimous?: boolean
  /** For a whole suite's pass rate and metrics. */
  sensitivity?: Sensitivity
}

export interface WorseRow {
  /** The `id` of its test in the results. */
  id: string
  /** Its full title, as findings give it, and its own. */
  test: string
  title: string
  input?: string
  before: { output?: string; passed?: boolean }
  after: { output?: string; passed: boolean }
  /** The metrics that fell, each with today's reason. */
  scores: { name: string; before: number; after: number; reason?: string }[]
  /** Why it fails now, where no metric says. */
  error?: string
}
