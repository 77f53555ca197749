import * as z from 'zod/mini'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import { printable } from '../../run/printable.js'
import type { Run } from '../../run/run.js'
import { type Metric, type MetricOptions, metric, metricOptions } from '../metric.js'
import { checkCallsKnown } from '../tools/calls.js'
import { costOf, tokensOf } from './spend.js'

export interface TokensUnderOptions extends MetricOptions {
  /** Which tokens count. Default `total`. */
  kind?: 'total' | 'input' | 'output'
}

export interface MaxStepsOptions extends MetricOptions {
  /** Count only model calls, tool calls or `step()` spans. By default all three count. */
  kind?: 'llm' | 'tool' | 'step'
}

/** The app's model calls cost at most this many US dollars. Judges do not count. */
export function costUnder(usd: number, options?: MetricOptions): Metric {
  const parsed = parseOptions('costUnder', metricOptions({}), options)
  return budget('costUnder', usd, parsed, costOf, (amount) => `$${rounded(amount)}`)
}

/** The app's model calls use at most this many tokens. Judges do not count. */
export function tokensUnder(tokens: number, options?: TokensUnderOptions): Metric {
  const schema = metricOptions({ kind: z.optional(z.enum(['total', 'input', 'output'])) })
  const { kind = 'total', ...parsed } = parseOptions('tokensUnder', schema, options)
  const show = (count: number): string => `${count} ${kind} tokens`
  return budget('tokensUnder', tokens, parsed, (run) => tokensOf(run, kind), show)
}

/** The run takes at most this many milliseconds of recorded time, so a replay agrees. */
export function latencyUnder(ms: number, options?: MetricOptions): Metric {
  const parsed = parseOptions('latencyUnder', metricOptions({}), options)
  return budget('latencyUnder', ms, parsed, durationOf, (time) => `${rounded(time)} ms`)
}

/** The run has at most this many model calls, tool calls and steps. */
export function maxSteps(steps: number, options?: MaxStepsOptions): Metric {
  const schema = metricOptions({ kind: z.optional(z.enum(['llm', 'tool', 'step'])) })
  const { kind, ...parsed } = parseOptions('maxSteps', schema, options)
  const count = (run: Run): number => {
    if (kind === undefined || kind === 'tool') checkCallsKnown({ run })
    const llm = run.llmCalls.length
    const tool = run.toolCalls.length
    const step = run.spans.filter((span) => span.kind === 'step').length
    return kind ? { llm, tool, step }[kind] : llm + tool + step
  }
  const units = { llm: 'model calls', tool: 'tool calls', step: 'steps' }
  const unit = kind ? units[kind] : 'model calls, tool calls and steps'
  return budget('maxSteps', steps, parsed, count, (amount) => `${amount} ${unit}`)
}

function budget(
  name: string,
  limit: number,
  options: MetricOptions,
  amountOf: (run: Run) => number,
  show: (amount: number) => string,
): Metric {
  if (!Number.isFinite(limit) || limit < 0) {
    throw new FrozenEvalError('usage', `${name}: the first argument is the limit, a number from 0.`)
  }
  return metric(
    {
      name,
      needs: ['run'],
      measure({ run }) {
        const actual = amountOf(run as Run)
        const score = rounded(actual) <= rounded(limit)
        const reason = `Used ${show(actual)}, ${score ? 'within' : 'over'} the limit of ${show(limit)}.`
        return { score, reason, details: { actual, limit } }
      },
    },
    options,
  )
}

// A sum of floats: 0.1 + 0.2 must fit a limit of 0.3.
function rounded(amount: number): number {
  return Number(amount.toPrecision(12))
}

function durationOf(run: Run): number {
  if (run.durationMs !== undefined) return run.durationMs
  const untimed = run.llmCalls.find((span) => span.durationMs === undefined)
  throw new Error(
    untimed
      ? `The time is unknown: a call to ${printable(untimed.model ?? untimed.name)} has no ` +
          'duration. Await it before scoring; give a span recorded by hand a durationMs.'
      : 'The time is unknown: the run has no timed call. Await the calls before scoring, ' +
          'or wrap the work in tool() or step().',
  )
}
