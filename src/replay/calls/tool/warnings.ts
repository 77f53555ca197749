// What a user should know of a tool whose result has just been recorded.
import type { StoredTool } from '../../../cassette/format/cassette.js'
import { messageOf } from '../../../run/error.js'
import { clip } from '../../../run/printable.js'
import { singleton } from '../../../run/scope.js'
import { asksModel } from '../../match/fresh-tools.js'
import { isRetrieval } from '../../match/reindexed.js'
import type { Entry } from '../../session/log.js'
import type { Session } from '../../session/session.js'
import { lacksSchema, possibleOutageIn } from './accidents.js'
import { classesOf } from './storable.js'

const warned = singleton('warned-tools', () => new Set<string>())

function warnOnce({ outcome }: Session, key: string, warning: string): void {
  if (!warned.has(key)) outcome.warn(warning)
  warned.add(key)
}

/** `wrapTools` is often given a whole list, in which an agent is easy to overlook. */
export function warnIfAgentIsFrozen(session: Session, entry: Entry, tool: string): void {
  if (!session.log.inside(entry).some(({ stored }) => asksModel(stored))) return
  warnOnce(
    session,
    `frozen ${tool}`,
    `The tool ${tool} asked a model. From now on it gives its recorded result, so a change to ` +
      `that prompt goes unseen. To test that too, set liveTools: ['${tool}'].`,
  )
}

/** A change to the documents or to the search is most of what a RAG app's tests are for. */
export function warnIfRetrieverIsFrozen(session: Session, entry: Entry, tool: string): void {
  if (!isRetrieval(session.log.inside(entry).map(({ stored }) => stored))) return
  warnOnce(
    session,
    `frozen ${tool}`,
    `The tool ${tool} embedded a text, as a retriever does. From now on it gives its recorded result, so a ` +
      `change to its documents can go unseen. To search on every run, set liveTools: ['${tool}'].`,
  )
}

/** The app can read a tool's result too. */
export function warnOfLostInstance(session: Session, tool: string, lost: string): void {
  warnOnce(
    session,
    `instance ${tool}`,
    `The tool ${tool} returned an instance of ${lost}, which a replay gives back as plain data. ` +
      `If your own code needs the instance, set liveTools: ['${tool}'].`,
  )
}

/** An ORM's own message is mostly the query. */
function saidBy(session: Session, error: unknown): string {
  const lines = session.scrubbed(messageOf(Object(error).cause ?? error)).trim()
  return clip(lines.split('\n').at(-1) ?? '', 200)
}

export function warnIfSchemaIsMissing(session: Session, stored: StoredTool, error: unknown): void {
  if (!lacksSchema(stored)) return
  warnOnce(
    session,
    `schema ${stored.name}`,
    `The tool ${stored.name} threw "${saidBy(session, error)}", and that is now its recorded result. If the ` +
      'database lacks a migration, mend that and record again with FE_MODE=all.',
  )
}

/** For a result that is kept, though it may be an accident. */
export function warnOfAccident(session: Session, entry: Entry<StoredTool>, error: unknown): void {
  const { stored } = entry
  const { name, thrown } = stored
  if (session.policy.options.recordErrors) return
  const advice = 'If that was an accident, mend it and record again with FE_MODE=all.'
  const connection = possibleOutageIn(session, entry)
  if (connection) {
    const words = `A connection had failed (${connection}) when the tool ${name} gave what is now its recorded result.`
    session.outcome.warn(`${words} ${advice}`)
  } else if (thrown !== undefined && !lacksSchema(stored) && hadResult(session, stored)) {
    const words = `The tool ${name} threw "${saidBy(session, error)}" where it gave a result before, and that is now its recorded result.`
    session.outcome.warn(`${words} ${advice}`)
  }
}

function hadResult({ recordings }: Session, call: StoredTool): boolean {
  const old = recordings.tape.matching(call) as StoredTool[]
  return old.length > 0 && old.every(({ thrown }) => thrown === undefined)
}

export function warnOfAbortedRunner({ outcome }: Session, tool: string): void {
  outcome.warn(
    `The tool ${tool} aborted its runner, which its recorded result will not do, so a replay ` +
      `will miss. Set liveTools: ['${tool}'].`,
  )
}

/** Anthropic's runner words a `ToolError` otherwise than other errors, so the next prompt would miss. */
export function warnIfClassIsLost(
  { outcome }: Session,
  tool: string,
  error: unknown,
  known: readonly { name: string }[] = [],
): void {
  const isLost =
    classesOf(error).includes('ToolError') && !known.some(({ name }) => name === 'ToolError')
  if (!isLost) return
  outcome.warn(
    `The tool ${tool} threw a ToolError, which a replay gives back as a plain Error. To keep its ` +
      'class, give the tool() or wrapTools() that first wraps it:  { errors: [ToolError] }',
  )
}
