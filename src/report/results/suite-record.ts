/** A suite that passes on a rate. */
export interface SuiteRate extends Rate {
  title: string
  /** Tests of the suite that were filtered out or skipped, so that the rate is of a part only. */
  notRun?: number
  /** Rows that failed with no measurement. With any, the rate is not judged. */
  broken?: number
}

export interface Rate {
  passed: number
  count: number
  required: number
}

/** A test that is one row of a suite, under one variant. */
export interface SuiteRow {
  /** The suite's full title, which with the test's file and project tells it from others. */
  suite: string
  /** The same under every variant. */
  id: string
  variant?: string
  /** The row's value in each `groupBy` column. */
  groups?: Record<string, string>
  /** In a classification: the right label, and for each trial the one given, or `null` for none. */
  label?: { expected: string; given: (string | null)[] }
  /** It met a miss, an errored metric, a provider's error or a time-out, and so measured nothing. */
  broken?: true
  /** It ended on an error that is no failed check. */
  threw?: true
}

/** The least that each variant of a suite must reach. */
export interface Floors {
  /** The share of rows that must pass. */
  passRate?: number
  /** The lowest mean score, by metric name. */
  mean?: Record<string, number>
  /** The lowest macro-F1. It needs `labels`. */
  macroF1?: number
}

/** What an `evalSuite` declared, whichever of its rows then ran. */
export interface SuitePlan {
  /** As in its rows' `suite`. */
  title: string
  rows: number
  variants?: string[]
  groupBy?: string[]
  labels?: string[]
  trials?: number
  require?: Floors
}
