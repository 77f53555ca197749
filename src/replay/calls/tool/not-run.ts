import type { Session } from '../../session/session.js'

const replayedTools = ({ log }: Session): string[] =>
  log.entries.flatMap(({ stored, source }) =>
    stored.kind === 'tool' && ['replayed', 'borrowed', 'reused'].includes(source)
      ? stored.name
      : [],
  )

/** For a failure's message: what these sessions gave back from a recording, if anything. */
export function toolsNotRun(sessions: readonly Session[]): string | undefined {
  const names = [...new Set(sessions.flatMap(replayedTools))]
  if (names.length === 0) return undefined
  return sessions[0]?.shown(
    `These tools did not run, and gave their recorded results: ${names.join(', ')}.\n` +
      'If the test needs what one of them does, name it in the options:  ' +
      `liveTools: ['${names[0]}']`,
  )
}
