import { isRecording } from '../../cassette/format/cassette.js'
import { scrubber } from '../../cassette/secrets/finder.js'
import { redacted } from '../../cassette/secrets/marks.js'
import { textIfAny } from '../../metrics/text-of.js'
import { testedTool } from '../../replay/calls/tool/framework.js'
import { type OldTools, oldToolsOf } from '../../replay/calls/tool/not-run.js'
import { isMiss } from '../../replay/match/miss-error.js'
import { tookOtherCourse } from '../../replay/save/course.js'
import { unusedRecordings } from '../../replay/save/kept.js'
import type { Entry } from '../../replay/session/log.js'
import { hasRedactedArgs } from '../../replay/session/restored.js'
import type { Session } from '../../replay/session/session.js'
import {
  type Clean,
  digestOf,
  type MaybeMocked,
  readableText,
} from '../../report/results/digest.js'
import type { CallCounts, FileResult, RunRecord } from '../../report/results/results.js'
import { shownLater } from '../../report/shown/shown.js'
import { mapped } from '../../run/mapped.js'
import { clip } from '../../run/printable.js'
import { runOf } from '../../run/run.js'
import type { TestWarning } from '../../run/test-warning.js'
import { pathFrom } from '../path-from.js'
import { type MissNote, missNote } from '../reporter/miss-note.js'
import { scorecardOf } from '../scoring/score.js'
import { outdoesCassette } from './outdoes.js'
import type { Suite } from './task.js'

// Records travel in a task's `meta`, which Vitest carries from workers and through blob reports.
export type FileRecord = Pick<FileResult, 'runs' | 'suites' | 'plans'> & {
  /** The secrets in its titles and errors. */
  exposed?: string[]
  /** The pieces of secrets in its errors and reasons. */
  pieces?: string[]
  /** What a later test showed to be a secret. */
  late?: readonly string[]
  /** The files that it gave `loadDataset`. */
  datasets?: string[]
  warnings?: TestWarning[]
  /** It has wrapped tests or hooks, and no plugin to make their records. */
  lacksPlugin?: true
}

/** The reporter takes these three out, and reports each with those of other tests. */
export type SentRun = RunRecord & { miss?: MissNote; oldTools?: OldTools; tested?: string }

export function fileRecord(file: Suite): FileRecord {
  const meta = file.meta as { frozenEval?: FileRecord }
  meta.frozenEval ??= { runs: [], suites: [] }
  return meta.frozenEval
}

/**
 * Takes what the test's code could still change, and gives a function that makes the record from
 * it. `undefined` for a plain test, which had no cassette, mock or score.
 */
export function runRecord(session: Session, root: string): (() => SentRun) | undefined {
  const { records, scored } = scorecardOf(session)
  const { entries, info } = session.log
  if (!session.file && records.length + entries.length === 0) return undefined
  const clean = scrubber(session.secretFinder())
  const texts = { input: textIfAny(info.input), output: textIfAny(info.output) }
  const stored = mapped(entries, (entry) => entry.stored)
  const show = shownLater({ info, scored, spans: stored }, root, clean)
  const calls = callCounts(session)
  const miss = missNote(session)
  const oldTools = oldToolsOf(session)
  const tested = session.policy.options.hermetic && testedTool(session, 'replayed')
  const { passed, partial } = session.outcome
  const cutShort = passed && partial && session.recordings.tape.unused().length > 0
  const outdoes = passed && outdoesCassette(session)
  const alsoScored = session.log.marks.alsoScored?.()
  const readRun = session.reads.by && [...session.reads.by]
  const otherCourse = readRun && (hasRedactedArgs(session) || scoresByOtherCourse(session, readRun))
  const metrics = records.slice()
  const count = entries.length
  return () => {
    // A cassette opened inside this one has a record of its own.
    const spans = session.storedSpans(
      ({ index, source }) => index < count && source !== 'mirrored',
      markMocked,
    )
    const digest = digestOf(runOf(spans, texts), clean)
    const extra = mapped(session.recordings.extraTapes, ({ name }) => pathFrom(root, name))
    const ifRenamed = (text?: string): string | undefined => {
      const then = text && session.asRecorded(text)
      return then === text ? undefined : then
    }
    return {
      cassette: session.file && pathFrom(root, session.file.path),
      extraCassettes: extra.length > 0 ? extra : undefined,
      trial: session.trial,
      calls,
      metrics: metrics.map((record) => ({
        ...record,
        name: clean(record.name),
        reason: clip(clean(record.reason), 4000),
      })),
      ...digest,
      outputThen: ifRenamed(digest.long?.output ?? digest.output),
      inputThen: ifRenamed(digest.long?.input ?? digest.input),
      shown: show(),
      miss,
      ...(oldTools && { oldTools }),
      ...(tested && { tested }),
      ...(cutShort && { cutShort }),
      ...(outdoes && { outdoes }),
      ...(alsoScored && { alsoScored }),
      ...(readRun && { readRun: readRun.map(clean) }),
      ...(otherCourse && { otherCourse }),
      ...(hidesOwnText(texts.output ?? '', clean) && { redacted: true }),
    }
  }
}

/** A mark that a replayed answer holds already hides nothing that the app could change, nor does a placeholder. */
function hidesOwnText(output: string, clean: Clean): boolean {
  const start = output.slice(0, readableText)
  const cleaned = clean(start)
  return cleaned !== start && cleaned.split(redacted).length > start.split(redacted).length
}

/** The two courses are compared only where that could explain a score. */
function scoresByOtherCourse(session: Session, readers: string[]): boolean {
  const stored = session.file?.original
  const { scores, passed } = session.log.marks
  if (!stored || passed === undefined) return false
  const now = scores?.()
  const moved = readers.some((name) => now?.[name] !== stored.scores?.[name])
  return moved && tookOtherCourse(session, stored)
}

/** A mock that names no usage spent nothing, and must not make the other calls' total unknown. */
function markMocked(span: MaybeMocked, { source }: Entry): void {
  if (source !== 'mocked' || span.kind !== 'llm') return
  span.mocked = true
  if (span.usage?.inputTokens !== undefined) return
  span.usage = { inputTokens: 0, outputTokens: 0 }
  span.costUsd ??= 0
}

function callCounts(session: Session): CallCounts {
  const counts: CallCounts = {}
  for (const { source, stored, retried, spoiled, failure } of session.log.entries) {
    if (source === 'noted' || source === 'mirrored' || retried) continue
    if (source === 'recorded' && (spoiled || (failure && !session.policy.options.recordErrors)))
      continue
    if (source === 'mocked' || isRecording(stored)) counts[source] = (counts[source] ?? 0) + 1
  }
  const missed = session.outcome.problems.filter(isMiss)
  const unused = missed.length > 0 || !session.outcome.passed ? 0 : unusedRecordings(session).length
  return {
    ...counts,
    ...(missed.length > 0 && { missed: missed.length }),
    ...(unused > 0 && { unused }),
  }
}
