import stringify from 'fast-json-stable-stringify'
import * as z from 'zod/mini'
import { parseOptions } from '../../run/options.js'
import type { Run } from '../../run/run.js'
import type { Span } from '../../run/span.js'
import { excerpt } from '../excerpt.js'
import { type Metric, type MetricOptions, metric, metricOptions } from '../metric.js'
import { textOf } from '../text-of.js'
import { checkName, madeCalls } from './calls.js'
import { counted, listed, showCall, showName } from './show.js'

export interface NoLoopsOptions extends MetricOptions {
  /** How many times one tool may be called with the same arguments. Default 2. */
  maxRepeats?: number
}

/** No tool is called again and again with the same arguments, in a row or in a cycle. */
export function noLoops(options?: NoLoopsOptions): Metric {
  const schema = metricOptions({ maxRepeats: z.optional(z.int().check(z.gte(1))) })
  const { maxRepeats = 2, ...parsed } = parseOptions('noLoops', schema, options)
  return metric(
    {
      name: 'noLoops',
      needs: ['toolCalls'],
      measure(subject) {
        const seen = new Map<string, { call: string; count: number }>()
        for (const call of madeCalls(subject)) {
          // textOf first, for the Map, Set or bigint that a tool() may be given.
          const key = stringify(JSON.parse(textOf([call.name, call.args])))
          seen.set(key, { call: showCall(call), count: (seen.get(key)?.count ?? 0) + 1 })
        }
        const loops = [...seen.values()].filter(({ count }) => count > maxRepeats)
        const often = `more than ${counted(maxRepeats, 'time')}`
        const lines = loops.map(({ call, count }) => `${call}, ${count} times`)
        const score = loops.length === 0
        const reason = score ? `No call was made ${often}.` : `Called ${often}:${listed(lines)}`
        return { score, reason, details: { loops } }
      },
    },
    parsed,
  )
}

/** No model call, tool, step or request failed, even if the app caught the error. */
export function noErrors(options?: MetricOptions): Metric {
  return metric(
    {
      name: 'noErrors',
      needs: ['run'],
      measure({ run }) {
        const spans = (run as Run).spans.filter((span) => span.kind !== 'judge')
        const errors = spans.flatMap(failureOf)
        const reason = `${errors.length} of ${counted(spans.length, 'span')} failed.`
        return { score: errors.length === 0, reason: reason + listed(errors), details: { errors } }
      },
    },
    parseOptions('noErrors', metricOptions({}), options),
  )
}

function failureOf(span: Span): string[] {
  const status = span.kind === 'http' ? (span.status ?? 0) : 0
  const result = span.kind === 'tool' ? (span.result as { isError?: unknown } | undefined) : {}
  const error =
    span.error ??
    (span.aborted && 'aborted before any answer') ??
    (result?.isError === true ? textOf(result) : status >= 400 ? `HTTP ${status}` : undefined)
  return error === undefined ? [] : [showName(`${span.kind} ${span.name}: ${excerpt(error, 200)}`)]
}

/** A `step()` of this name ran. */
export function stepExists(step: string, options?: MetricOptions): Metric {
  checkName('stepExists', step)
  return metric(
    {
      name: `stepExists(${step})`,
      needs: ['run'],
      measure({ run }) {
        const { spans, toolCalls } = run as Run
        const names = new Set(spans.filter(({ kind }) => kind === 'step').map(({ name }) => name))
        if (names.has(step)) return { score: 1, reason: `The step ${showName(step)} ran.` }
        const hint = toolCalls.some(({ name }) => name === step)
          ? 'A tool has that name: use toolCalled().'
          : names.size === 0
            ? 'The run has no steps. Wrap the work in step(name, fn).'
            : `Steps that ran:${listed([...names].map(showName))}`
        return { score: 0, reason: `No step is named ${showName(step)}. ${hint}` }
      },
    },
    parseOptions('stepExists', metricOptions({}), options),
  )
}
