// A tool that ran again and failed leaves its old result in the file, which must not stand in for the new one.
import type { StoredSpan, StoredTool } from '../../cassette/format/cassette.js'
import { isOutdatedTool } from '../match/fresh-tools.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'

const isToolCall = (span: StoredSpan): span is StoredTool => span.kind === 'tool' && 'args' in span

const gaveResult = ({ thrown, abandoned }: StoredTool): boolean =>
  thrown === undefined && !abandoned

/** For the old spans that the cassette keeps: which this run failed to replace, and which marked ones it has replaced. */
export function owedMarker(
  { log }: Session,
  kept: { entry: Entry }[],
): { mark(span: StoredSpan): StoredSpan; isReplaced(span: StoredSpan): boolean } {
  const [failed, made] = [new Set<string>(), new Set<string>()]
  const stays = new Set(kept.map(({ entry }) => entry))
  for (const entry of log.entries) {
    const { source, stored } = entry
    if (source !== 'recorded' || !isToolCall(stored)) continue
    ;(stays.has(entry) && gaveResult(stored) ? made : failed).add(stored.name)
  }
  return {
    mark: (span) =>
      isToolCall(span) && failed.has(span.name) && gaveResult(span)
        ? { ...span, outdated: true }
        : span,
    isReplaced: (span) =>
      isToolCall(span) && isOutdatedTool(span) && made.has(span.name) && !failed.has(span.name),
  }
}
