import * as z from 'zod/mini'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import type { ToolCall } from '../../run/span.js'
import { type Metric, type MetricOptions, metric, metricOptions } from '../metric.js'
import { checkName, describeCalls, type MadeCall, madeCalls } from './calls.js'
import { argsProblems, argsScore } from './compare-args.js'
import { counted, listed, showCall, showName } from './show.js'

export interface ToolCalledOptions extends MetricOptions {
  /** How many calls must match. Default: at least one. */
  times?: number | { min?: number; max?: number }
  /** Only calls with these arguments count. Takes asymmetric matchers and critics. */
  args?: unknown
  /** Accept fields that `args` does not name. Default false. */
  allowExtraArgs?: boolean
  /** The first matching call is in an earlier turn than the first call of each of these. */
  before?: string | readonly string[]
  /** The first matching call is in a later turn than the first call of each of these. */
  after?: string | readonly string[]
}

export interface ToolNotCalledOptions extends MetricOptions {
  /** Forbid only calls that have these arguments, whatever else they have. */
  args?: unknown
}

/** The tool was called: so many times, with these arguments, before or after another. */
export function toolCalled(tool: string, options?: ToolCalledOptions): Metric {
  checkName('toolCalled', tool)
  const parsed = parseOptions('toolCalled', calledOptions(), options)
  const { args, allowExtraArgs = false, before = [], after = [] } = parsed
  const { min, max, wanted } = boundsOf(parsed.times)
  const label = showCall({ name: tool, args })
  return metric(
    {
      name: `toolCalled(${tool})`,
      needs: ['toolCalls'],
      measure(subject) {
        const calls = madeCalls(subject)
        const named = calls.filter((call) => call.name === tool)
        const matching = named.filter((call) => argsScore(args, call.args, allowExtraArgs) === 1)
        const count = matching.length
        const found = `${label} was called ${counted(count, 'time')}`
        const problems = [
          ...[before].flat().flatMap((other) => disorder(matching[0], 'before', other, calls)),
          ...[after].flat().flatMap((other) => disorder(matching[0], 'after', other, calls)),
        ]
        if (count < min || count > max) {
          const near = named.flatMap((call) => argsProblems(args, call.args, allowExtraArgs))
          problems.unshift(`${found}; expected ${wanted}.${count < min ? listed(near) : ''}`)
        }
        const score = problems.length === 0
        const reason = score ? `${found}.` : [...problems, describeCalls(calls)].join('\n')
        return { score, reason, details: { count } }
      },
    },
    parsed,
  )
}

/** The tool was never called, or never with these arguments. */
export function toolNotCalled(tool: string, options?: ToolNotCalledOptions): Metric {
  checkName('toolNotCalled', tool)
  const schema = metricOptions({ args: z.optional(z.unknown()) })
  const { args, ...parsed } = parseOptions('toolNotCalled', schema, options)
  const label = showCall({ name: tool, args })
  return metric(
    {
      name: `toolNotCalled(${tool})`,
      needs: ['toolCalls'],
      measure(subject) {
        const forbidden = (call: ToolCall): boolean =>
          call.name === tool && argsScore(args, call.args, true) === 1
        const { run, toolCalls } = subject
        const asked = madeCalls(subject).filter(forbidden)
        // The app may run a tool with other arguments than the model asked for.
        const spans = toolCalls === run?.toolCalls ? (run?.spans ?? []) : []
        const ran = spans.filter((span) => span.kind === 'tool').filter(forbidden)
        const found: ToolCall[] = asked.length > 0 ? asked : ran
        const count = found.length
        const reason = count
          ? `${label} was called ${counted(count, 'time')}:${listed(found.map(showCall))}`
          : `${label} was not called.`
        return { score: count === 0, reason, details: { count } }
      },
    },
    parsed,
  )
}

function calledOptions() {
  const count = z.int().check(z.gte(0))
  const range = z.strictObject({ min: z.optional(count), max: z.optional(count) })
  const tools = z.optional(z.union([z.string(), z.array(z.string())], 'expected tool names'))
  return metricOptions({
    times: z.optional(z.union([count, range], 'expected a whole number or { min, max }')),
    args: z.optional(z.unknown()),
    allowExtraArgs: z.optional(z.boolean()),
    before: tools,
    after: tools,
  })
}

function boundsOf(times: ToolCalledOptions['times'] = {}) {
  const range = typeof times === 'number' ? { min: times, max: times } : times
  const { max = Number.POSITIVE_INFINITY, min = Math.min(1, max) } = range
  if (min > max) throw new FrozenEvalError('usage', 'toolCalled: times.min is above times.max.')
  if (min === max) return { min, max, wanted: `exactly ${min}` }
  return { min, max, wanted: Number.isFinite(max) ? `${min} to ${max}` : `at least ${min}` }
}

function disorder(
  first: MadeCall | undefined,
  side: 'before' | 'after',
  other: string,
  calls: MadeCall[],
): string[] {
  if (!first) return []
  const turn = calls.find((call) => call.name === other)?.turn
  const rule = `Expected ${showName(first.name)} ${side} ${showName(other)}`
  if (turn === undefined) return [`${rule}, which was never called.`]
  if (turn === first.turn) return [`${rule}, but one reply asked for both at once.`]
  const actual = first.turn < turn ? 'before' : 'after'
  return actual === side ? [] : [`${rule}, but it was first called ${actual}.`]
}
