/** A suite that passes on a rate. */
export interface SuiteRate extends Rate {
  title: string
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
}
