import type { StoredTool } from '../../../cassette/format/cassette.js'
import { isReplayedTool } from '../../match/fresh-tools.js'
import type { Session } from '../../session/session.js'

const replayedTools = ({ log }: Session): string[] =>
  log.entries.filter(isReplayedTool).map(({ stored }) => (stored as StoredTool).name)

export interface OldTools {
  names: string[]
  /** Another tool of the same test did run. */
  mixed: boolean
  /** Tools that ran, and got a service's old answers. */
  served: string[]
}

/** The tools that gave their old results to a run that was to bring the cassette up to date, or that paid for a new answer. */
export function oldToolsOf(session: Session): OldTools | undefined {
  const recorded = (kind: 'llm' | 'tool'): boolean =>
    session.log.entries.some(({ source, stored }) => source === 'recorded' && stored.kind === kind)
  if (!session.records || !(session.policy.mode === 'update' || recorded('llm'))) return undefined
  const names = replayedTools(session)
  const served = servedTools(session)
  return names.length + served.length > 0 ? { names, mixed: recorded('tool'), served } : undefined
}

function servedTools({ log }: Session): string[] {
  return log.entries.flatMap(({ source, stored, parent }) => {
    if (stored.kind !== 'http' || source !== 'replayed') return []
    const tool = log.around(parent).find((one) => one.stored.kind === 'tool')
    return tool && !isReplayedTool(tool) ? (tool.stored as StoredTool).name : []
  })
}

/** For a failure's message: what these sessions gave back from a recording, if anything. */
export function toolsNotRun(sessions: readonly Session[]): string | undefined {
  const names = [...new Set(sessions.flatMap(replayedTools))]
  if (names.length === 0) return undefined
  // Named by the test, and so replayed before the test began.
  const isEarly = sessions.some(({ policy }) => policy.own.liveTools?.includes(names[0] as string))
  const where = isEarly ? "the plugin's options, which cover hooks too" : 'the options'
  return sessions[0]?.shown(
    `These tools did not run, and gave their recorded results: ${names.join(', ')}.\n` +
      `If the test needs what one of them does, name it in ${where}:  ` +
      `liveTools: ['${names[0]}']`,
  )
}
