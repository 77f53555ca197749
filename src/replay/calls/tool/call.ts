import { types } from 'node:util'
import type { StoredNote, StoredTool } from '../../../cassette/format/cassette.js'
import { type Json, mapStrings } from '../../../cassette/format/json.js'
import { withoutMedia } from '../../../cassette/format/media.js'
import { decodeValue, encodeValue } from '../../../cassette/format/value.js'
import { argsOf } from '../../../cassette/to-run.js'
import { FrozenEvalError, messageOf } from '../../../run/error.js'
import type { Invocation, ToolOptions } from '../../../run/trace.js'
import { recordCommand } from '../../match/miss.js'
import type { SessionScope } from '../../session/active.js'
import type { Session } from '../../session/session.js'
import { type Decision, decide, type Replay } from '../decide.js'
import { logCall } from '../logged.js'
import { declaredArgs } from './declared-args.js'
import { readableOf, watchFunction } from './watch-function.js'

/** Mocks, replays, records or just runs a call to a function wrapped in `tool()`. */
export function callTool(
  scope: SessionScope,
  name: string,
  call: Invocation,
  options: ToolOptions<never>,
): unknown {
  const session = scope.recorder
  const given = options.args
    ? [(options.args as (...args: unknown[]) => unknown)(...call.args)]
    : declaredArgs(call)
  const encoded = (purpose?: 'match'): Json[] =>
    mapStrings(encodeValue(given, 'args', purpose), withoutMedia) as Json[]
  const { mode, options: cassette } = session.policy
  const live = options.live || cassette.liveTools?.includes(name) || mode === 'live'
  // Only the arguments of a call that a recording may answer must show all that they hold.
  const matched = !live && !session.mocks.tools.has(name)
  let args: Json[] | undefined
  let found: Decision<StoredTool>
  try {
    args = encoded(matched ? 'match' : undefined)
    found = decide(scope, { call: { kind: 'tool', name, args }, live })
  } catch (error) {
    const miss = args ? error : cannotRecord(session, name, error)
    if (types.isAsyncFunction(call.fn) || call.fn.constructor.name === 'AsyncFunction')
      return Promise.reject(miss)
    throw miss
  }
  if (found.source === 'replay') return replayTool(session, found, options)
  if (found.source === 'recorded') return recordTool(scope, name, args, call)
  if (found.source === 'live') return observeTool(scope, 'noted', name, args, call.run)
  const { mock } = found
  return observeTool(scope, 'mocked', name, args, () => mock(call))
}

function cannotRecord(session: Session, name: string, error: unknown): Error {
  const message = session.shown(`Cannot record the tool ${name}: ${messageOf(error)}`)
  return session.fail(new FrozenEvalError('cassette', message))
}

function observeTool(
  scope: SessionScope,
  source: 'mocked' | 'noted',
  name: string,
  args: Json[],
  run: () => unknown,
): unknown {
  const note: StoredNote['note'] = { args: argsOf(args) as Json }
  const { inner, end } = logCall(scope, source, { kind: 'tool', name, note })
  const yields: Json[] = []
  return watchFunction(inner, run, {
    yielded: (value) => yields.push(encodeValue(value, 'result')),
    ended(outcome) {
      if ('error' in outcome) note.error = messageOf(outcome.error)
      if (yields.length > 0) note.result = yields
      else if ('value' in outcome) note.result = encodeValue(outcome.value, 'result')
      end()
    },
  })
}

function recordTool(scope: SessionScope, name: string, args: Json[], call: Invocation): unknown {
  const session = scope.recorder
  const stored: StoredTool = { kind: 'tool', name, args }
  const { entry, inner, end } = logCall(scope, 'recorded', stored, () => {
    stored.abandoned = true
    finish()
  })
  const problems = session.outcome.problems.length
  // Encoded at once, since the app may go on to change the value.
  const encode = (value: unknown, field: string): Json => {
    try {
      return encodeValue(value, field, 'replay')
    } catch (error) {
      cannotRecord(session, name, error)
      return null
    }
  }
  const finish = (): void =>
    end(() => {
      // A result that rests on a failed call, a miss or a mock would freeze it into the cassette.
      const inside = session.log.inside(entry)
      entry.failure = inside.find((one) => one.failure && !one.retried)?.failure
      entry.spoiled ||=
        session.outcome.problems.length > problems || inside.some((one) => one.source === 'mocked')
    })
  return watchFunction(inner, call.run, {
    anyStream: true,
    answered({ sync, streams }) {
      Object.assign(stored, sync && { sync }, streams && { streams, yields: [] })
    },
    yielded: (value) => stored.yields?.push(encode(value, `yields[${stored.yields.length}]`)),
    ended(outcome) {
      if ('error' in outcome) stored.thrown = encode(outcome.error, 'error')
      else if ('abandoned' in outcome) stored.abandoned = true
      else if (outcome.value !== undefined) stored.result = encode(outcome.value, 'result')
      finish()
    },
  })
}

function replayTool(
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
