// A framework hands a tool's error to the model, so nothing else shows that a database was down or not set up.
import type { StoredTool } from '../../../cassette/format/cassette.js'
import { stringsIn } from '../../../cassette/format/json.js'
import type { Entry } from '../../session/log.js'
import type { Session } from '../../session/session.js'
import { failedConnection, quotedConnection } from './connections.js'

const withCode = (codes: string): RegExp =>
  new RegExp(`"(?:code|errorCode|sqlState|name)":"(${codes})"`)

// Five characters are an SQLSTATE, and P with four digits is Prisma's.
const outage = withCode(
  'ECONNREFUSED|ECONNRESET|MaxRetriesPerRequestError|0800[0-6]|28000|28P01|3D000|53300|57P0[13]|SQLITE_CANTOPEN|P100[0-3]|Mongo(?:ose)?(?:ServerSelection|Network)Error',
)
const schema = withCode('42(?:P01|703|S02|S22)|SQLITE_ERROR|P202[12]')

// An item or a date may be unavailable too.
const outageWords = new RegExp(
  [
    /\bE(?:CONN|NOTFOUND)|connection ?(?:refused|failed|error)|fetch failed|\bunreachable\b/,
    /(?:fail\w*|unable|n't|not) (?:to )?(?:connect|reach)/,
    /(?:service|server|data ?base|\bdb|search|system|backend|\bapi|index|lookup|store|storage|cache|temporarily)[\w ]{0,15}unavailable/,
    /unavailable\W+(?:please )?(?:re)?try (?:again|later)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'i',
)
const failureWords = /error|fail|unavailable|went wrong|try (?:again|later)/i

/** A longer result is the service's data, whatever words it has. */
const longestApology = 300

const textOf = ({ thrown, result, yields }: StoredTool): string =>
  stringsIn([thrown, result, yields]).join('\n')

const mayBeApology = ({ thrown }: StoredTool, text: string): boolean =>
  thrown !== undefined || text.length <= longestApology

/**
 * What says that the tool could not reach its service or log in. It may have caught that, and told the model. A
 * failed connection alone does not, since it may be a cache's or an exporter's that the tool does without.
 */
export function outageIn(session: Session, entry: Entry<StoredTool>): string | undefined {
  const { stored } = entry
  const text = textOf(stored)
  const saysSo = mayBeApology(stored, text) && outageWords.test(text)
  return (
    (stored.thrown !== undefined && codeIn(JSON.stringify(stored.thrown))) ||
    quotedConnection(text) ||
    (saysSo ? failedConnection(session, entry, 'a tool') : undefined)
  )
}

/** A failed connection that a result may rest on, though it does not say so. */
export function possibleOutageIn(session: Session, entry: Entry<StoredTool>): string | undefined {
  const cause = failedConnection(session, entry, 'anyone')
  if (!cause) return undefined
  const text = textOf(entry.stored)
  const soundsFailed =
    mayBeApology(entry.stored, text) && (failureWords.test(text) || outageWords.test(text))
  return soundsFailed ? cause : failedConnection(session, entry, 'itself')
}

function codeIn(text: string): string | undefined {
  // pg's error for a missing password has no code.
  const code = (outage.exec(text) ?? /"message":"(SASL): /.exec(text))?.[1]
  // A test's own stand-in has neither of the fields that the system gives such an error.
  return code?.startsWith('ECONN') && !/"(?:syscall|errno)":/.test(text) ? undefined : code
}

/** A table or a column is missing. Where the model wrote the query, that is its own mistake. */
export const lacksSchema = ({ thrown, args }: StoredTool): boolean =>
  schema.test(JSON.stringify(thrown)) &&
  !/\b(?:select\b.*\bfrom|insert into|update\b.*\bset|delete from)\b/i.test(JSON.stringify(args))
