import * as z from 'zod/mini'
import { parseOptions } from '../../run/options.js'
import {
  type Measurement,
  type Metric,
  type MetricOptions,
  metric,
  metricOptions,
} from '../metric.js'
import type { ExpectedTool } from '../sample.js'
import { align, describeRows, type Row } from './align.js'
import { madeCalls, readCalls } from './calls.js'
import { counted } from './show.js'

type Expected = readonly (ExpectedTool | string)[]

export interface ToolArgsMatchOptions extends MetricOptions {
  /** Accept fields that the expected `args` do not name. Default false. */
  allowExtraArgs?: boolean
}

export interface ToolSequenceOptions extends ToolArgsMatchOptions {
  /** Calls that were not expected are listed, but cost nothing. Default false. */
  allowExtraCalls?: boolean
}

export interface ToolCallAccuracyOptions extends ToolSequenceOptions {
  /** The calls must come in the expected order. Default false. */
  ordered?: boolean
}

/** How well the calls made meet `expectedTools`, or the given list, with credit per argument. */
export function toolCallAccuracy(options?: ToolCallAccuracyOptions): Metric
export function toolCallAccuracy(expected: Expected, options?: ToolCallAccuracyOptions): Metric
export function toolCallAccuracy(...given: unknown[]): Metric {
  const schema = metricOptions({ ordered: flag(), allowExtraCalls: flag(), allowExtraArgs: flag() })
  const [list, options] = listAndOptions('toolCallAccuracy', given)
  const parsed = parseOptions('toolCallAccuracy', schema, options)
  return comparison('toolCallAccuracy', list, { ...parsed, partial: true })
}

/** These calls were made in this order. Calls asked for in one reply may come in any. */
export function toolSequence(options?: ToolSequenceOptions): Metric
export function toolSequence(expected: Expected, options?: ToolSequenceOptions): Metric
export function toolSequence(...given: unknown[]): Metric {
  const schema = metricOptions({ allowExtraCalls: flag(), allowExtraArgs: flag() })
  const [list, options] = listAndOptions('toolSequence', given)
  const parsed = parseOptions('toolSequence', schema, options)
  return comparison('toolSequence', list, { ...parsed, ordered: true, partial: false })
}

/** How well the expected calls' arguments were filled in, whatever else was called. */
export function toolArgsMatch(options?: ToolArgsMatchOptions): Metric
export function toolArgsMatch(expected: Expected, options?: ToolArgsMatchOptions): Metric
export function toolArgsMatch(...given: unknown[]): Metric {
  const [list, options] = listAndOptions('toolArgsMatch', given)
  const parsed = parseOptions('toolArgsMatch', metricOptions({ allowExtraArgs: flag() }), options)
  const settings = { ...parsed, allowExtraCalls: true, partial: true }
  return comparison('toolArgsMatch', list, settings)
}

function flag() {
  return z.optional(z.boolean())
}

function listAndOptions(owner: string, given: unknown[]): [ExpectedTool[] | undefined, unknown] {
  const [first, second] = given
  const isList = Array.isArray(first) || typeof first === 'string' || given.length > 1
  return isList ? [readCalls(owner, first), second] : [undefined, first]
}

function comparison(
  name: string,
  list: ExpectedTool[] | undefined,
  settings: ToolCallAccuracyOptions & { partial: boolean },
): Metric {
  const { ordered = false, allowExtraArgs = false, allowExtraCalls = false, partial } = settings
  return metric(
    {
      name,
      needs: list ? ['toolCalls'] : ['toolCalls', 'expectedTools'],
      measure(subject) {
        const expected = list ?? readCalls('expectedTools', subject.expectedTools)
        const rows = align(expected, madeCalls(subject), { ordered, allowExtraArgs, partial })
        return measurementOf(rows, expected.length, allowExtraCalls)
      },
    },
    settings,
  )
}

function measurementOf(rows: Row[], expected: number, allowExtraCalls: boolean): Measurement {
  const extra = rows.length - expected
  if (expected === 0 && allowExtraCalls) {
    return { skipped: `No call is expected and any is allowed.${extra ? describeRows(rows) : ''}` }
  }
  const made = rows.filter((row) => row.actual !== undefined).length
  const outOf = allowExtraCalls ? expected : Math.max(expected, made)
  const score = outOf === 0 ? 1 : rows.reduce((sum, row) => sum + row.score, 0) / outOf
  const right = rows.filter((row) => row.status === 'ok').length
  const extras = extra ? `, with ${counted(extra, 'extra call')}` : ''
  const table = right === rows.length ? '' : describeRows(rows)
  const reason = `${right} of ${counted(expected, 'expected call')} matched${extras}.${table}`
  return { score, reason, details: { calls: rows } }
}
