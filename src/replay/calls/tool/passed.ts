// What a framework passes a tool after the model's input, and a recording must allow for.
import { types } from 'node:util'
import { isObject, type Json, mapChildren } from '../../../cassette/format/json.js'

// biome-ignore lint/suspicious/noExplicitAny: a framework's context, whose types are not ours to import
type Context = any

/** What a person has answered to the interrupts of the LangGraph task that a tool runs in. */
export function langGraphAnswers(config: Context): unknown[] | undefined {
  const { resume = [], nullResume } = config?.configurable?.__pregel_scratchpad ?? {}
  const all = nullResume === undefined ? [...resume] : [...resume, nullResume]
  return all.length > 0 ? all : undefined
}

export function mastraAnswer(context: Context): unknown {
  return (
    context?.resumeData ?? context?.agent?.resumeData ?? context?.workflow?.resumeData ?? undefined
  )
}

/** An app's own client may be passed there too, and a proxy answers to any name. */
const contextsIn = (args: readonly unknown[]): Context[] =>
  args.slice(1).filter((arg) => isObject(arg) && !types.isProxy(arg))

/** The answer that a paused tool is resumed with. */
export function answerIn(args: readonly unknown[]): unknown {
  return contextsIn(args)
    .map((context) => langGraphAnswers(context) ?? mastraAnswer(context))
    .find((answer) => answer !== undefined)
}

/** The id that the model gave this call, as LangChain passes it. */
export function callIdIn(args: readonly unknown[]): string | undefined {
  return contextsIn(args).find(({ toolCall }) => typeof toolCall?.id === 'string')?.toolCall.id
}

/** A recorded `ToolMessage`, alone or in a `Command`, answers today's call, whose id a new reply may have changed. */
export function withCallId(result: Json, id: string): Json {
  if (![result].flat().some((one) => isObject(one) && one.$type === 'Instance')) return result
  const old = new Set<Json>()
  const visit = (json: Json, key?: string | number): Json => {
    if (key !== 'tool_call_id') return mapChildren(json, visit)
    old.add(json)
    return id
  }
  const next = visit(result)
  return old.size === 1 ? next : result
}
