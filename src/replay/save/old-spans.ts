import type { Cassette, StoredSpan } from '../../cassette/format/cassette.js'
import type { Json } from '../../cassette/format/json.js'
import type { SecretFinder } from '../../cassette/secrets/finder.js'
import { namedFinder } from '../../cassette/secrets/named.js'
import { redactor } from '../../cassette/secrets/redact.js'
import { messageOf } from '../../run/error.js'
import { withFailures } from '../session/blind.js'
import type { Session } from '../session/session.js'

/**
 * Takes out of a span that is kept what `redact` has named since. Variables, placeholders' values and
 * what a run learns differ from run to run, and must not change a good recording.
 */
export function oldSpanCleaner(session: Session): (span: StoredSpan) => StoredSpan {
  const find = finderOf(session)
  if (!find) return (span) => span
  return (span) => {
    let holdsAny = false
    try {
      const clean = redactor((text) => {
        const found = find(text)
        holdsAny ||= found.length > 0
        return found
      }).span(span)
      return holdsAny ? withFailures(session, span, clean) : span
    } catch (error) {
      session.outcome.warn(
        `An old recording of ${session.name} is kept as it is, though ${messageOf(error)}. ` +
          'Delete the cassette, and take the secret out in beforeStore when you record again.',
      )
      return span
    }
  }
}

/** For a run that changes nothing else: the cassette without what `redact` names, if it holds any. */
export function cleanedIfNamed(session: Session, old: Cassette): Cassette | undefined {
  const find = finderOf(session)
  if (!find) return undefined
  const { test, input, output, metadata } = old
  const head = { test, input, output, metadata } as Json
  const cleanHead = redactor(find).value(head)
  const spans = old.spans.map(oldSpanCleaner(session))
  if (cleanHead === head && spans.every((span, i) => span === old.spans[i])) return undefined
  return { ...old, ...(cleanHead as object), spans }
}

function finderOf({ policy, recordings }: Session): SecretFinder | undefined {
  const { redact, placeholders } = policy.options
  return redact && namedFinder({ redact, placeholders, masked: recordings.masked })
}
