import type { MetricResult } from '../metrics/result.js'
import type { Message, Span, Usage } from '../run/span.js'

export const resultsFormat = 'frozen-eval/results'
export const resultsVersion = 1

/** One run of the test suite. Paths are from Vitest's root, with forward slashes. */
export interface Results {
  format: typeof resultsFormat
  version: typeof resultsVersion
  createdAt: string
  /** The commit that was checked out, in a git repository. */
  commit?: string
  /** A digest of each tracked file that differed from the commit, by which stale results are known. */
  edits?: Record<string, string>
  /** Every test file ran, with no filter, shard or interruption. */
  complete: boolean
  /** Failures outside any file: unhandled errors, or an interrupted run. */
  errors: string[]
  files: FileResult[]
  /** By project and file, then in the order they were written. */
  tests: TestResult[]
}

export interface FileResult {
  file: string
  project?: string
  /** Failures outside any test: an import, a hook, a suite's pass rate. */
  errors: string[]
  /** Cassettes opened outside any test, as in `beforeAll`. */
  runs: RunRecord[]
  suites: SuiteRate[]
}

/** A suite that passes on a rate. */
export interface SuiteRate extends Rate {
  title: string
}

export interface Rate {
  passed: number
  count: number
  required: number
}

export interface TestResult extends TestRecord {
  /** Unique, and the same on every branch and machine while the test keeps its file and title. */
  id: string
  file: string
  project?: string
  /** Its suites' titles, then its own. */
  titles: string[]
  line?: number
  status: 'passed' | 'failed' | 'skipped'
  errors: string[]
}

/** What a worker reports of a test's last attempt. */
export interface TestRecord {
  /** One for each cassette, so one for each trial; or one with no cassette, for mocks. */
  runs: RunRecord[]
  trials?: Rate
  /** Why it failed, where its suite passes on a rate and so did not fail with it. */
  tolerated?: string
  /** Tells it from tests of the same title. */
  twin?: string
}

export interface Spent {
  usage: Usage
  costUsd?: number
}

/** A run, cut down to what the gate compares and a report shows. Long text is clipped. */
export interface RunDigest extends Spent {
  durationMs?: number
  judges: Spent & { calls: number }
  /** Names of the tools called, a list for each turn; those of one turn have no order. */
  tools: string[][]
  input?: string
  output?: string
  /** The last model call's prompt and reply. */
  conversation: Message[]
  spans: SpanDigest[]
}

export interface SpanDigest extends Pick<Span, 'kind' | 'name' | 'parent' | 'error'> {
  startMs?: number
  durationMs?: number
  /** A model's reply, or a tool's arguments and result. */
  detail?: string
}

export type CallCounts = Partial<
  Record<
    'replayed' | 'borrowed' | 'reused' | 'recorded' | 'live' | 'mocked' | 'missed' | 'unused',
    number
  >
>

export interface RunRecord extends RunDigest {
  cassette?: string
  /** Other cassettes that it answered from. */
  extraCassettes?: string[]
  trial?: number
  /** `borrowed`: from an extra cassette, or a repeat. `reused`: copied from a git ref. */
  calls: CallCounts
  /** Of every time it scored, in order. */
  metrics: MetricRecord[]
}

export type MetricRecord = Omit<MetricResult, 'details'>
