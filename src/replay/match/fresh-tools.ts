// A framework's tools share state, such as a database. If some replayed and others ran, a read could miss a write,
// or a new call look for a row that only a recording has. So the tools that a new answer asks for all run.
import { isExchange, type StoredSpan, type StoredTool } from '../../cassette/format/cassette.js'
import type { Json } from '../../cassette/format/json.js'
import type { Entry } from '../session/log.js'
import type { Session } from '../session/session.js'
import { mayBeNew } from './overwritten.js'
import type { Tape } from './tape.js'

/** An embedding is no answer, and asks for no tool. */
export const asksModel = (span: StoredSpan): boolean =>
  span.kind === 'llm' && !(isExchange(span) && span.api?.endsWith('-embeddings'))

const accidentCodes = [
  'ECONN\\w+|ETIMEDOUT|ENOTFOUND|EAI_AGAIN',
  // SQLSTATE's classes for the connection, the login, the database, the schema, resources and a shutdown.
  '(?:08|28|3D|42|53|57)[\\dA-Z]{3}',
  'SQLITE_(?:ERROR|BUSY|CANTOPEN)',
  // Prisma's for the connection, and for a missing table or column.
  'P1\\d{3}|P202[12]',
]
const accident = new RegExp(
  `"(?:code|errorCode|sqlState)":"(?:${accidentCodes.join('|')})"|"name":"Mongo(?:ose)?(?:ServerSelection|Network)Error"`,
)

/** Whether a stored error, or its cause, says that a service was down or a database not set up. */
export const looksLikeAccident = (thrown?: Json): boolean =>
  thrown !== undefined && accident.test(JSON.stringify(thrown))

/** Whether a run that records lets a framework's tool run, though it has this recording. */
export function wantsFreshResult(session: Session, tape: Tape, span: StoredTool): boolean {
  const { policy, log, recordings } = session
  if (!policy.drops || recordings.extraTapes.includes(tape)) return false
  const updatesOwn = policy.records === 'always' && tape === recordings.tape
  if (updatesOwn && looksLikeAccident(span.thrown)) return true
  // From its start, since a tool may run while the answer that asked for it still streams.
  const isLater = ({ timing }: Entry): boolean =>
    Date.parse(timing.recordedAt ?? '') - (timing.durationMs ?? 0) >
    Date.parse(span.timing?.recordedAt ?? '')
  const isNew = (entry: Entry): boolean =>
    entry.source === 'recorded' || (updatesOwn && mayBeNew(session, entry) && isLater(entry))
  return log.entries.some((entry) => asksModel(entry.stored) && isNew(entry))
}
