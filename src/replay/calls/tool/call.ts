import { types } from 'node:util'
import type { StoredNote, StoredTool } from '../../../cassette/format/cassette.js'
import { type Json, mapStrings } from '../../../cassette/format/json.js'
import { withoutMedia } from '../../../cassette/format/media.js'
import { encodeValue } from '../../../cassette/format/value.js'
import { argsOf } from '../../../cassette/to-run.js'
import { FrozenEvalError, messageOf } from '../../../run/error.js'
import {
  forModel,
  type Invocation,
  type ResultUse,
  ranInFormatOne,
  type ToolOptions,
} from '../../../run/trace.js'
import type { SessionScope } from '../../session/active.js'
import type { Session } from '../../session/session.js'
import { type Decision, decide } from '../decide.js'
import { logCall } from '../logged.js'
import { outageIn } from './accidents.js'
import { declaredArgs } from './declared-args.js'
import {
  type FrameworkRules,
  noteFrozen,
  noteInstead,
  noteRanLive,
  runsAgain,
  watchRunner,
} from './framework.js'
import { forRunner, withPlainInstances } from './instances.js'
import { answerIn, callIdIn, withCallId } from './passed.js'
import { replayTool } from './replay.js'
import { asKnownClass } from './storable.js'
import {
  warnIfAgentIsFrozen,
  warnIfClassIsLost,
  warnIfRetrieverIsFrozen,
  warnIfSchemaIsMissing,
  warnOfAbortedRunner,
  warnOfAccident,
  warnOfLostInstance,
} from './warnings.js'
import { type Outcome, watchFunction } from './watch-function.js'

/** Mocks, replays, records or just runs a call to a function wrapped in `tool()`, or to a `framework`'s tool. */
export function callTool(
  scope: SessionScope,
  name: string,
  call: Invocation & { server?: string },
  options: ToolOptions<never>,
  framework?: FrameworkRules,
): unknown {
  const session = scope.recorder
  const given = options.args
    ? [(options.args as (...args: unknown[]) => unknown)(...call.args)]
    : framework
      ? call.args
      : declaredArgs(call)
  const encoded = (purpose?: 'match'): Json[] =>
    mapStrings(encodeValue(given, 'args', purpose), withoutMedia) as Json[]
  const { mode, options: cassette } = session.policy
  const isUnrecorded =
    ranInFormatOne in options &&
    (session.replaysFormatOne || !(session.records || session.recordings.cassette))
  const live = options.live || isUnrecorded || cassette.liveTools?.includes(name) || mode === 'live'
  // Only the arguments of a call that a recording may answer must show all that they hold.
  const matched = !live && !session.mocks.tools.has(name)
  let args: Json[] | undefined
  let context: StoredTool['context']
  let found: Decision<StoredTool>
  try {
    args = encoded(matched ? 'match' : undefined)
    // A framework's own tool has the answer among its arguments.
    const resume = framework ? undefined : answerIn(call.args)
    if (call.server !== undefined) context = { server: call.server }
    else if (resume !== undefined) context = { resume: encodeValue(resume, 'resume') }
    const question = {
      call: { kind: 'tool', name, args, context },
      live,
      unwrapped: framework !== undefined,
    } as const
    const again = framework !== undefined && matched && runsAgain(session, name, question)
    found = decide(scope, { ...question, live: live || again })
    // A run that records finds out afresh whether the tool must run.
    if (again && found.source === 'live' && session.records && !session.rerun)
      found = { source: 'recorded' }
  } catch (error) {
    const miss = args ? error : cannotRecord(session, name, error)
    if (types.isAsyncFunction(call.fn) || call.fn.constructor.name === 'AsyncFunction')
      return Promise.reject(miss)
    throw miss
  }
  if (found.source === 'replay') {
    if (framework) noteFrozen(found.entry)
    framework?.replayed?.(session.log.inside(found.entry).map(({ stored }) => stored))
    const callId = framework ? framework.callId : callIdIn(call.args)
    const { span } = found
    if (callId && span.result) found.span = { ...span, result: withCallId(span.result, callId) }
    return replayTool(session, found, options)
  }
  if (found.source === 'recorded')
    return recordTool(
      scope,
      { kind: 'tool', name, args, ...(context && { context }) },
      call,
      options,
      framework,
    )
  if (found.source === 'live') return observeTool(scope, 'noted', name, args, call.run, framework)
  const { mock } = found
  return observeTool(scope, 'mocked', name, args, () => mock(call))
}

function cannotRecord(session: Session, name: string, error: unknown): Error {
  const message = session.shown(`Cannot record the tool ${name}: ${messageOf(error)}`)
  return session.fail(new FrozenEvalError('cassette', message))
}

function noteOf(args: Json[], outcome: Outcome, yields: Json[] = []): StoredNote['note'] {
  const note: StoredNote['note'] = { args: argsOf(args) as Json }
  if ('error' in outcome) note.error = messageOf(outcome.error)
  if (yields.length > 0) note.result = yields
  else if ('value' in outcome) note.result = encodeValue(outcome.value, 'result')
  return note
}

function observeTool(
  scope: SessionScope,
  source: 'mocked' | 'noted',
  name: string,
  args: Json[],
  run: () => unknown,
  framework?: FrameworkRules,
): unknown {
  const stored: StoredNote = { kind: 'tool', name, note: { args: argsOf(args) as Json } }
  const { entry, inner, end } = logCall(scope, source, stored)
  noteRanLive(entry)
  const yields: Json[] = []
  return watchFunction(inner, run, {
    yielded: (value) => yields.push(encodeValue(value, 'result')),
    ended(outcome) {
      if (framework && noteInstead(scope.recorder, entry, outcome, framework) === 'step')
        Object.assign(stored, { kind: 'step', note: {} })
      else stored.note = noteOf(args, outcome, yields)
      end()
    },
  })
}

function recordTool(
  scope: SessionScope,
  stored: StoredTool,
  call: Invocation,
  options: ToolOptions<never>,
  framework?: FrameworkRules,
): unknown {
  const session = scope.recorder
  const { errors } = options
  const { name, args } = stored
  const { entry, inner, end } = logCall(scope, 'recorded', stored, () => {
    stored.abandoned = true
    finish()
  })
  entry.unwrapped = framework !== undefined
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
  const storable = (value: unknown): unknown => {
    if (framework?.runner) return forRunner(value)
    const use: ResultUse | undefined = framework
      ? framework.resultUse
      : Reflect.get(options, forModel)
    return withPlainInstances(value, use, (lost) => warnOfLostInstance(session, name, lost))
  }
  const finish = (error?: unknown): void =>
    end(() => {
      // A result that rests on a failed call, a miss or a mock would freeze it into the cassette.
      const inside = session.log.inside(entry)
      entry.failure = inside.find((one) => one.failure && !one.retried)?.failure
      if (framework) entry.failure ??= outageIn(session, entry)
      if (!entry.failure) warnOfAccident(session, entry, error)
      entry.spoiled ||=
        session.outcome.problems.length > problems || inside.some((one) => one.source === 'mocked')
    })
  const abortedRunner = watchRunner(session, entry, framework ? framework.runner : call.args[1])
  return watchFunction(inner, call.run, {
    anyStream: true,
    answered({ sync, streams }) {
      Object.assign(stored, sync && { sync }, streams && { streams, yields: [] })
    },
    yielded: (value) =>
      stored.yields?.push(encode(storable(value), `yields[${stored.yields.length}]`)),
    ended(outcome) {
      const aborted = abortedRunner()
      const rules = aborted ? { steers: () => true } : framework
      const kind = framework && rules && noteInstead(session, entry, outcome, rules)
      if (kind) {
        const note = {
          ...(kind === 'tool' && noteOf(args, outcome, stored.yields)),
          runsOnReplay: true,
        }
        Object.assign(entry, { source: 'noted', stored: { kind, name, note } })
        noteRanLive(entry)
        return end()
      }
      if (framework) noteFrozen(entry)
      else warnIfAgentIsFrozen(session, entry, name)
      if (entry.source === 'recorded') warnIfRetrieverIsFrozen(session, entry, name)
      if (aborted) warnOfAbortedRunner(session, name)
      if ('error' in outcome) {
        warnIfClassIsLost(session, name, outcome.error, errors)
        stored.thrown = asKnownClass(encode(outcome.error, 'error'), outcome.error, errors)
        if (framework) warnIfSchemaIsMissing(session, stored, outcome.error)
        return finish(outcome.error)
      }
      if ('abandoned' in outcome) stored.abandoned = true
      else if (outcome.value !== undefined)
        stored.result = encode(storable(outcome.value), 'result')
      finish()
    },
  })
}
