import { resolve } from 'node:path'
import type { Cassette } from '../../cassette/format/cassette.js'
import { readCassette } from '../../cassette/store/store.js'
import { readableText } from '../results/digest.js'
import type { RunDigest, RunRecord } from '../results/results.js'
import { type Base, printsOf, type Recorded, recordedOf } from './base.js'

/** With the dates and ids of its recording, so that it can be compared with a cassette's. */
export function outputOf(
  run: Pick<RunRecord, 'output' | 'long' | 'outputThen'>,
): string | undefined {
  return run.outputThen ?? run.long?.output ?? run.output
}

/** Of a run that made the calls that the base recorded, to the same output. Its judges may be new. */
export interface Likeness {
  /** Its metrics were given something else beside the output. */
  otherSample: boolean
  /** The metrics that read the run, if it took another course. */
  otherRun: string[]
}

export function likeness(
  run: RunRecord,
  old: Recorded,
  base: Base,
  root: string,
): Likeness | undefined {
  const { replayed, recorded, unused, ...others } = run.calls
  if (!replayed || Object.values(others).some(Boolean) || !base.edited || old.inDoubt) return
  // The verdicts of a judge that was replaced may be left over, but no call of the app's.
  if (unused && appCalls(run).length !== appCalls(old).length) return
  const output = outputOf(run)
  if (output === undefined || output !== outputOf(old) || run.redacted) return
  const otherSample = run.alsoScored !== old.alsoScored
  // The end of a clipped output is known only by that digest.
  if (isClipped(run) && (otherSample || !run.alsoScored)) return
  const readersIf = (differs?: boolean): string[] => (differs && run.readRun) || []
  if (!base.edited.has(run.cassette as string))
    return recorded ? undefined : { otherSample, otherRun: readersIf(run.otherCourse) }
  // `-u` writes new scores and verdicts into a cassette whose other calls it leaves alone.
  const file = readCassette(resolve(root, run.cassette as string))
  if (!file || !old.prints) return
  const [now, then] = [printsOf(file), old.prints]
  if (!holdsCallsOf(old, file, now)) return
  const isShownOther = [...now.judged].some(
    ([name, shown]) => (then.judged.get(name) ?? shown) !== shown,
  )
  return {
    otherSample: otherSample || isShownOther,
    otherRun: readersIf(run.otherCourse || now.course !== then.course),
  }
}

/** Whether no model or tool has given the run anything but what the base recorded. */
export function hasSameCalls(run: RunRecord, old: Recorded, base: Base, root: string): boolean {
  const { recorded, live, reused, borrowed } = run.calls
  if (live || reused || borrowed || !base.edited || old.inDoubt) return false
  if (!base.edited.has(run.cassette as string)) return !recorded
  // What was recorded may be only the judges' verdicts, which the file then shows.
  if ((recorded ?? 0) > (run.judges?.calls ?? 0)) return false
  const file = readCassette(resolve(root, run.cassette as string))
  return file !== undefined && holdsCallsOf(old, file)
}

function holdsCallsOf(old: Recorded, file: Cassette, prints = printsOf(file)): boolean {
  return prints.tools === old.prints?.tools && callsOf(recordedOf(file)) === callsOf(old)
}

const isClipped = ({ long }: RunRecord): boolean => (long?.output?.length ?? 0) >= readableText

const appCalls = ({ spans }: RunDigest): RunDigest['spans'] =>
  spans.filter(({ kind }) => kind !== 'step' && kind !== 'judge')

function callsOf(run: Recorded): string {
  const calls = appCalls(run).map(({ startMs: _, parent: __, ...call }) => JSON.stringify(call))
  return JSON.stringify([run.usage, run.conversation, calls.sort()])
}
