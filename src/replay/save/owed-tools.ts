// A framework's tool that ran again and failed leaves its old result in the file, which must not stand in for the new one.
import type { StoredSpan, StoredTool } from '../../cassette/format/cassette.js'
import { isOutdatedTool } from '../match/fresh-tools.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'

const gaveResult = (span: StoredSpan): boolean =>
  (span as StoredTool).thrown === undefined && !(span as StoredTool).abandoned

/** The old results of the calls that this run made again: those that it `owes` a new one, and marked ones that it `replaced`. */
export function oldResults(
  { log, recordings }: Session,
  kept: { entry: Entry }[],
): Record<'owes' | 'replaced', Set<StoredSpan>> {
  const [owes, replaced] = [new Set<StoredSpan>(), new Set<StoredSpan>()]
  const stays = new Set(kept.map(({ entry }) => entry))
  for (const entry of log.entries) {
    if (entry.source !== 'recorded' || !entry.unwrapped) continue
    const twins = recordings.tape.matching(entry.stored as StoredTool)
    if (stays.has(entry) && gaveResult(entry.stored))
      for (const twin of twins.filter(isOutdatedTool)) replaced.add(twin)
    else if (!stays.has(entry) || twins.every(gaveResult))
      for (const twin of twins.filter(gaveResult)) owes.add(twin)
  }
  for (const span of owes) replaced.delete(span)
  return { owes, replaced }
}
