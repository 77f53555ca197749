import type { StoredTool } from '../../../cassette/format/cassette.js'
import type { Json } from '../../../cassette/format/json.js'
import { decodeValue } from '../../../cassette/format/value.js'
import type { ToolOptions } from '../../../run/trace.js'
import { recordCommand } from '../../match/miss.js'
import type { Session } from '../../session/session.js'
import type { Replay } from '../decide.js'
import { readableOf } from './watch-function.js'

/** Gives back what the tool returned, yielded or threw, in the shape that it did. */
export function replayTool(
  session: Session,
  { entry, span, turn }: Replay<StoredTool>,
  { errors }: ToolOptions<never>,
): unknown {
  const decode = (json: Json | undefined): unknown => decodeValue(json as Json, errors)
  const outcome = (): unknown => {
    if (span.thrown !== undefined) throw decode(span.thrown)
    if (!span.abandoned) return decode(span.result)
    throw session.miss(
      `The recording of the tool ${span.name} stops after ${span.yields?.length ?? 0} values, where ` +
        `the app stopped reading then. It reads on now.\n\nRecord it again:  ${recordCommand(session, 'all')}`,
    )
  }
  const finish = (): void => session.log.finish(entry)
  const waits = turn && span.streams !== 'iterator' && (!span.sync || span.streams)
  const finished = waits ? turn.then(finish) : finish()
  function* values(): Generator<unknown> {
    yield* (span.yields ?? []).map(decode)
    return outcome()
  }
  async function* asyncValues(): AsyncGenerator<unknown> {
    yield* (span.yields ?? []).map(decode)
    await finished
    return outcome()
  }
  if (!span.streams) return span.sync ? outcome() : Promise.resolve(finished).then(outcome)
  const stream =
    span.streams === 'iterator'
      ? values()
      : span.streams === 'readable'
        ? readableOf(asyncValues())
        : asyncValues()
  return span.sync ? stream : Promise.resolve(stream)
}
