import type { StoredExchange, StoredFrame } from '../../../cassette/format/cassette.js'
import { printJson } from '../../../cassette/format/exact-json.js'
import { type Json, sameJson } from '../../../cassette/format/json.js'
import { shownPath } from '../../../cassette/store/store.js'
import { clip } from '../../../run/printable.js'
import { candidates, cleaned } from '../../match/candidates.js'
import { withoutMade } from '../../match/closest.js'
import { type Difference, describeDifferences, differences } from '../../match/difference.js'
import { hintFor } from '../../match/hints.js'
import { storedMade } from '../../match/made/values.js'
import { recordCommand } from '../../match/miss.js'
import { Miss } from '../../match/miss-error.js'
import type { Renaming } from '../../match/renames.js'
import { Tape } from '../../match/tape.js'
import type { Session } from '../../session/session.js'
import type { Line, Script } from './script.js'

/** As the body of a request to its socket, a frame is matched by the rules of any other. */
function asCall({ span }: Script, frame: StoredFrame): StoredExchange {
  const { json, text, digest, close, binary, made } = frame
  const method = close ? 'CLOSE' : binary ? 'SEND binary' : 'SEND'
  const body = close ? { json: { close } as Json } : { json, text, digest }
  return { kind: 'http', request: { method, url: span.request.url, ...body }, made }
}

/** The ids in which a frame differs from a recorded one; `undefined` if it is another. */
export function matchFrame(
  session: Session,
  script: Script,
  recorded: StoredFrame,
  frame: StoredFrame,
): Renaming[] | undefined {
  const [span, call] = [asCall(script, recorded), asCall(script, frame)]
  if (sameJson(span.request, call.request)) return []
  const tape = new Tape('', [span], session.recordings.fieldsOf)
  for (const [found] of candidates(session, tape, { call })) {
    if (!found) continue
    const clashes = [script, script.tape].map(({ renames }) => renames.clashes(found.renamings))
    if (clashes.every(Number.isFinite)) return found.renamings
  }
  return undefined
}

const isBargeIn = (found: Difference[]): boolean =>
  found.every(({ path }) => path.at(-1) === 'audio_end_ms')

const bargeInHint =
  "\n\nAn SDK takes this from the clock when the user interrupts. Add to the cassette's options:  ignore: ['body.audio_end_ms']"

/** The app sent `frame` where the recording has `line`. Either may be absent. */
export function frameMiss(
  session: Session,
  script: Script,
  line: Line | undefined,
  frame: StoredFrame | undefined,
): Miss {
  const { span, tape } = script
  const { origin, pathname } = new URL(span.request.url)
  const call = frame && (cleaned(session, asCall(script, frame)) as StoredExchange)
  const recorded = line && asCall(script, line.frame)
  const { fieldsOf } = session.recordings
  const changed = call && recorded && !frame.close === !line?.frame.close
  const made = { ...storedMade(JSON.stringify(frame ?? '')), ...line?.frame.made }
  const compared = (one: StoredExchange): Json => withoutMade(fieldsOf(one), made)
  const found = changed ? differences(compared(recorded), compared(call)) : undefined
  const shown = (sign: string, one: StoredExchange | undefined): string[] => {
    const { json, text, digest } = one?.request ?? {}
    const body = json === undefined ? (digest ?? JSON.stringify(text)) : printJson(json)
    return one ? [`  ${sign} ${clip(session.shown(body), 200)}`] : []
  }
  const change =
    changed && found?.length
      ? describeDifferences(found) +
        (isBargeIn(found)
          ? bargeInHint
          : hintFor(session, call, { span: recorded, used: false, found }))
      : [...shown('-', recorded), ...shown('+', call)].join('\n')
  const problem = changed
    ? 'sent a frame that differs from the recording'
    : frame && !frame.close
      ? 'sent a frame that the recording does not have'
      : 'did not send a frame that the recording has'
  const head = `On the WebSocket to ${origin}${pathname}, the app ${problem} (mode: ${session.policy.mode}).`
  const place = `${shownPath(tape.name)}, span ${tape.spans.indexOf(span) + 1}, ${line ? `frame ${line.number}` : 'after its last frame'}`
  return new Miss(
    session.shown(
      `${head}\nIn ${place}:\n\n${change}\n\nIf the change is intended:  ${recordCommand(session)}`,
    ),
    { text: session.shown(`${head}\n\n${change}`), differences: found },
  )
}
