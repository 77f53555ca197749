import type { MetricResult } from '../../metrics/result.js'
import type { Shown } from '../shown/record.js'
import type { RunDigest } from './digest.js'
import type { FaultGrid } from './fault-grid.js'
import type { Rate, SuitePlan, SuiteRate, SuiteRow } from './suite-record.js'

export type { RunDigest, SpanDigest, Spent } from './digest.js'
export type { FaultCaseRecord, FaultGrid } from './fault-grid.js'
export type { Rate, SuitePlan, SuiteRate, SuiteRow } from './suite-record.js'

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
  /** The packages and loose modules outside Vitest's root that the tests loaded, as in a monorepo. */
  packages?: string[]
  /** Every test file ran, with no filter, shard or interruption. */
  complete: boolean
  /** Failures outside any file: unhandled errors, or an interrupted run. */
  errors: string[]
  files: FileResult[]
  /** By project and file, then in the order they were written. */
  tests: TestResult[]
  /** Each cause of misses once, with its command and likely price, and the ids of its tests. */
  misses?: { message: string; tests: string[] }[]
}

export interface FileResult {
  file: string
  project?: string
  /** Failures outside any test: an import, a hook, a suite's pass rate. */
  errors: string[]
  /** Cassettes opened outside any test, as in `beforeAll`. */
  runs: RunRecord[]
  suites: SuiteRate[]
  /** What each `evalSuite` declared. Absent in an older release's file. */
  plans?: SuitePlan[]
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
  /** Its cases, under `withFaults`. */
  faults?: FaultGrid
  /** Why it failed, where its suite passes on a rate and so did not fail with it. */
  tolerated?: string
  /** Tells it from tests of the same title. */
  twin?: string
  /** Its place in an `evalSuite` or a `withPassRate` suite, whose rows are judged together. */
  row?: SuiteRow
  /** What kind of failure its first error is. Absent if it passed, or in an older release's file. */
  failure?: FailureKind
}

/** `score`: a metric fell short. `miss`: a call had no recording. */
export type FailureKind = 'score' | 'miss' | 'other'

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
  /** It stopped before some of its cassette's calls, which are kept. */
  cutShort?: true
  /** It passed or scored higher where its cassette, which was not written, says otherwise. */
  outdoes?: true
  /** Its output with the dates and ids of its recording, where today's are in it. */
  outputThen?: string
  inputThen?: string
  /** As in a cassette. */
  alsoScored?: string
  /** The metrics that looked at the run, or at its tool calls. */
  readRun?: string[]
  /**
   * One of those scores differs from its cassette's, and so do its steps, their order or its metadata.
   * Or a tool's argument is redacted there, and so may differ.
   */
  otherCourse?: true
  /** Part of its output was taken out, so another output could read the same. */
  redacted?: true
  /** Of every time it scored, in order. */
  metrics: MetricRecord[]
  /** The rest of its sample, and its images and sounds. Only the page reads it. */
  shown?: Shown
}

export interface MetricRecord extends Omit<MetricResult, 'details'> {
  /** The output was one of the examples given to its judge. */
  example?: boolean
  /** Its score is a model's verdict, which another try might not give. */
  byJudge?: boolean
}
