import { parsed } from '../../providers/fields.js'
import { whyToolCallsUnknown } from '../../providers/unread.js'
import { FrozenEvalError } from '../../run/error.js'
import type { ToolCall } from '../../run/span.js'
import { toolTurns } from '../../run/tool-turns.js'
import type { Subject } from '../metric.js'
import type { ExpectedTool } from '../sample.js'
import { isBrokenObject } from './compare-args.js'
import { isRecord } from './matcher.js'
import { listed, show, showCall } from './show.js'

/** Calls that share a `turn` were asked for in one reply, and have no order. */
export interface MadeCall extends ToolCall {
  turn: number
}

/** Throws where the calls are the run's, and a reply that could not be read may hold more. */
export function checkCallsKnown({ toolCalls, run }: Pick<Subject, 'toolCalls' | 'run'>): void {
  const fromRun = run && (toolCalls === undefined || toolCalls === run.toolCalls)
  const why = fromRun && whyToolCallsUnknown(run.spans)
  if (why) throw new Error(why)
}

export function madeCalls({ toolCalls, run }: Subject): MadeCall[] {
  checkCallsKnown({ toolCalls, run })
  if (run && (toolCalls === undefined || toolCalls === run.toolCalls)) {
    return toolTurns(run.spans).flatMap((calls, turn) =>
      calls.map(({ name, args }) => ({ name, args, turn })),
    )
  }
  return readCalls('toolCalls', toolCalls).map(({ name, args = {} }, turn) => ({
    name,
    // OpenAI gives arguments as JSON text.
    args: isBrokenObject(args) ? (parsed(args as string) ?? args) : args,
    turn,
  }))
}

/** Checks a list of names and `{ name, args }`. An SDK's own shape would match nothing, or all. */
export function readCalls(owner: string, list: unknown): ExpectedTool[] {
  const refuse = (value: unknown): never => {
    throw new FrozenEvalError(
      'usage',
      `${owner}: expected a list of tool names or { name, args }, but got ${show(value)}.`,
    )
  }
  if (!Array.isArray(list)) return refuse(list)
  return list.map((item: unknown) => {
    const call = typeof item === 'string' ? { name: item } : item
    if (!isRecord(call) || typeof call.name !== 'string' || call.name === '') return refuse(item)
    const misnamed = !('args' in call) && Object.keys(call).some((key) => !harmless.includes(key))
    return misnamed ? refuse(item) : { name: call.name, args: call.args }
  })
}

const harmless = ['name', 'id', 'type']

export function checkName(owner: string, name: unknown): void {
  if (typeof name === 'string' && name !== '') return
  throw new FrozenEvalError('usage', `${owner}: the first argument is a name, not ${show(name)}.`)
}

export function describeCalls(calls: readonly ToolCall[]): string {
  return calls.length === 0 ? 'No tool was called.' : `Calls made:${listed(calls.map(showCall))}`
}
