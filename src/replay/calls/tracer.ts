import type { StoredNote } from '../../cassette/format/cassette.js'
import type { JsonObject } from '../../cassette/format/json.js'
import { encodeValue } from '../../cassette/format/value.js'
import { costOf } from '../../providers/price.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import type { Spend } from '../../run/span.js'
import type { Tracer } from '../../run/trace.js'
import { type SessionScope, watchedScope } from '../session/active.js'
import { checkFields } from './check-fields.js'
import { logCall } from './logged.js'
import { callTool } from './tool/call.js'
import { watchFunction } from './tool/watch-function.js'

function noteOf({ recorder }: SessionScope, fields: Spend): JsonObject {
  const { model, usage } = fields
  const costUsd =
    fields.costUsd ?? (usage && costOf({ model, usage }, recorder.policy.options.prices))
  const known = Object.entries({ ...fields, costUsd }).filter(([, value]) => value !== undefined)
  return encodeValue(Object.fromEntries(known), 'span') as JsonObject
}

/** What `frozen-eval/trace` calls while tests run. */
export const tracer: Tracer = {
  tool(name, call, options) {
    const scope = watchedScope()
    return scope ? callTool(scope, name, call, options) : call.run()
  },

  step(name, call) {
    const scope = watchedScope()
    if (!scope) return call.run()
    const note: StoredNote['note'] = {}
    const { inner, end } = logCall(scope, 'noted', { kind: 'step', name, note })
    return watchFunction(inner, call.run, {
      ended(outcome) {
        if ('error' in outcome) note.error = messageOf(outcome.error)
        end()
      },
    })
  },

  note(kind, given) {
    const scope = watchedScope()
    if (!scope) return
    checkFields(kind, given)
    const { name = (given as Spend).model ?? kind, durationMs, ...fields } = given
    const note = noteOf(scope, (kind === 'tool' ? { args: {}, ...fields } : fields) as Spend)
    const { log } = scope.recorder
    log.finish(
      log.start('noted', { kind, name, note }, scope.parent, {
        started: 0,
        finished: 0,
        durationMs,
      }),
    )
  },

  describeStep(fields) {
    const scope = watchedScope()
    if (!scope) return
    checkFields('step', fields)
    const entry = scope.recorder.log
      .around(scope.parent)
      .find(({ stored }) => stored.kind === 'step')
    if (!entry)
      throw new FrozenEvalError('usage', 'recordStep() was called outside any step(name, fn).')
    Object.assign((entry.stored as StoredNote).note, noteOf(scope, fields))
  },

  describeRun(given) {
    const log = watchedScope()?.recorder.log
    if (!log) return
    checkFields('run', given)
    log.describe(
      given.metadata ? { ...given, metadata: { ...log.info.metadata, ...given.metadata } } : given,
    )
  },
}
