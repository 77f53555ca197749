import {
  isExchange,
  isRecording,
  type Recording,
  type StoredSpan,
} from '../../../cassette/format/cassette.js'
import { spanOf } from '../../../cassette/to-run.js'
import { isStaticDownload } from '../../match/elsewhere.js'
import { callName, keyOf, matchFields } from '../../match/key.js'
import { storedMade } from '../../match/made/values.js'
import { placed } from '../../save/join.js'
import type { Entry } from '../../session/log.js'
import type { Session } from '../../session/session.js'

/** A call of the clean run that a fault can be put into. */
export interface CleanCall {
  number: number
  span: StoredSpan
  /** Its model, tool or URL. */
  name: string
  /** Its own name if it is a tool, and those of the live tools that it was made inside. */
  tools: string[]
  /** Set if no recording will answer it, as a mock or a live tool does: which of its name it is. */
  turn?: { of: string; place: number }
}

export interface CleanRun {
  /** As its cassette has them, with the ids that are stored there. */
  spans: StoredSpan[]
  calls: CleanCall[]
}

/**
 * Read from the log and not the file, which may be shared, partly borrowed or not yet written.
 * The entries before `first` are those of the test's hooks, which do not run again.
 */
export function cleanRunOf({ log, recordings }: Session, first: number): CleanRun {
  const kept = log.select(
    ({ index, done, retried, spoiled }) => index >= first && done && !retried && !spoiled,
  )
  const spans = placed(
    kept.map(({ entry, parent }) => ({
      span: { ...recordings.tape.renames.asThen(withMade(entry)), timing: entry.timing },
      parent,
    })),
  )
  const calls: CleanCall[] = []
  const places = new Map<string, number>()
  const above = (i: number): StoredSpan[] => {
    const { parent } = kept[i] ?? {}
    return parent === undefined ? [] : [spans[parent] as StoredSpan, ...above(parent)]
  }
  for (const [i, { entry }] of kept.entries()) {
    const span = spans[i] as StoredSpan
    // What is inside a recorded tool or a socket replays along with it, and is never asked for.
    if (above(i).some(isRecording) || !isFaultable(entry)) continue
    const of = isRecording(span) ? callName(span) : callName({ ...span, kind: 'tool', args: [] })
    const place = (places.get(of) ?? 0) + 1
    places.set(of, place)
    const read = spanOf(span)
    calls.push({
      number: calls.length + 1,
      span,
      name: read.kind === 'tool' ? read.name : (read.kind === 'llm' && read.model) || of,
      tools: [span, ...above(i)].flatMap((one) => (one.kind === 'tool' ? one.name : [])),
      turn: ['mocked', 'live', 'noted'].includes(entry.source) ? { of, place } : undefined,
    })
  }
  return { spans, calls }
}

function isFaultable({ stored, source, watched }: Entry): boolean {
  if (!isRecording(stored)) return stored.kind === 'tool' && watched === true
  if (!isExchange(stored)) return stored.kind === 'tool'
  // A client makes such a lookup once in a process, so a second run would never reach it.
  const once = isStaticDownload(stored) || (stored.kind === 'http' && source === 'borrowed')
  return !once && stored.response?.status !== 101
}

/** Only a recorded call has had the app's own ids and dates noted. */
function withMade({ stored, source }: Entry): StoredSpan {
  if (!isRecording(stored) || (source !== 'mocked' && source !== 'live')) return stored
  return { ...stored, made: storedMade(keyOf(matchFields({})(stored))) } as Recording
}
