import * as z from 'zod/mini'
import { flattenMetrics, type Metric, type Metrics } from '../../metrics/metric.js'
import { checkOptions } from '../../replay/options/check.js'
import type { CassetteOptions } from '../../replay/options/options.js'
import type { Floors } from '../../report/results/suite-record.js'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'

type Column<Row> = keyof Row & string

export interface EvalSuiteOptions<Row extends object, Variant = undefined> {
  /** A row's `input`, `expected` and other sample fields go to the metrics. Its `id` names its test. */
  data: readonly Row[] | (() => readonly Row[] | PromiseLike<readonly Row[]>)
  /** Returns the output, or calls `fe.score` itself when the sample depends on the answer. */
  task: (row: Row, variant: Variant) => unknown
  metrics: Metrics
  /** Models or prompts, by name. Every row runs under each, and each is compared with the first. */
  variants?: Readonly<Record<string, Variant>>
  /** Gives the figures for each value of a column too. */
  groupBy?: Column<Row> | readonly Column<Row>[]
  /** Makes it a classification: each row's `expected` is one of these, and so should its output be. */
  labels?: readonly (string | number | boolean)[]
  /** Floors, checked for each variant. With none, every row must pass. */
  require?: Floors
  /** Runs each row this many times, each with its own recorded answers. Default 1. */
  trials?: number
  /** How many rows run at once. Default 8. */
  concurrency?: number
  /** Options for every row's cassette. */
  cassette?: Omit<CassetteOptions, 'path'>
}

/** The options once checked, with their defaults. */
export interface Settings
  extends Pick<EvalSuiteOptions<object, unknown>, 'data' | 'task' | 'variants'> {
  /** How messages name the suite. */
  owner: string
  metrics: Metric[]
  groupBy?: string[]
  labels?: string[]
  require?: Floors
  trials: number
  concurrency: number
  cassette: CassetteOptions
}

export function settingsOf(name: string, options: unknown): Settings {
  if (typeof name !== 'string' || name === '') {
    throw misuse('evalSuite', "the name comes first: evalSuite('routing', { data, task, metrics })")
  }
  const owner = `evalSuite "${name}"`
  const given = parseOptions(owner, schema(), options)
  const metrics = flattenMetrics(given.metrics)
  if (metrics.length === 0) throw misuse(owner, 'metrics needs one at least, such as exactMatch()')
  const labels = given.labels?.map(String)
  const twice = labels?.find((label, i) => labels.indexOf(label) < i)
  if (twice !== undefined) throw misuse(owner, `labels has "${twice}" twice`)
  if (given.variants && Object.keys(given.variants).length === 0)
    throw misuse(owner, 'variants is empty. Name one at least, or leave it out')
  const { passRate, mean = {}, macroF1 } = given.require ?? {}
  if (macroF1 !== undefined && !labels)
    throw misuse(owner, "require.macroF1 needs labels, such as labels: ['billing', 'shipping']")
  const floored = passRate !== undefined || macroF1 !== undefined || Object.keys(mean).length > 0
  const cassette = checkOptions<CassetteOptions>(
    `${owner}, cassette`,
    'cassette',
    given.cassette ?? {},
  )
  if (cassette.path !== undefined)
    throw misuse(owner, 'cassette takes no path, since each row has a cassette of its own')
  return {
    ...given,
    owner,
    metrics,
    groupBy: given.groupBy === undefined ? undefined : [...new Set([given.groupBy].flat())],
    labels,
    require: floored ? given.require : undefined,
    trials: given.trials ?? 1,
    concurrency: given.concurrency ?? 8,
    cassette,
  }
}

export function misuse(owner: string, problem: string): Error {
  return new FrozenEvalError('usage', `${owner}: ${problem}.`)
}

function schema() {
  const isFunction = (value: unknown): boolean => typeof value === 'function'
  const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null
  const share = z.custom<number>(
    (value) => typeof value === 'number' && value >= 0 && value <= 1,
    'expected a number from 0 to 1, such as 0.9',
  )
  const count = z.optional(z.int().check(z.gte(1)))
  return z.strictObject({
    data: z.custom<Settings['data']>(
      (data) => Array.isArray(data) || isFunction(data),
      'expected an array of rows, or a function that resolves to one',
    ),
    task: z.custom<Settings['task']>(isFunction, 'expected a function: (row, variant) => output'),
    metrics: z.custom<Metrics>(Boolean, 'expected metrics, such as [exactMatch()]'),
    variants: z.optional(
      z.custom<Record<string, unknown>>(
        (variants) => isObject(variants) && !Array.isArray(variants),
        "expected variants by name, such as { small: { model: 'gpt-5.4-mini' } }",
      ),
    ),
    groupBy: z.optional(
      z.union([z.string(), z.array(z.string())], 'expected a column, or several'),
    ),
    labels: z.optional(
      z.array(z.union([z.string(), z.number(), z.boolean()])).check(z.minLength(1)),
    ),
    require: z.optional(
      z.strictObject({
        passRate: z.optional(share),
        mean: z.optional(z.record(z.string(), share)),
        macroF1: z.optional(share),
      }),
    ),
    trials: count,
    concurrency: count,
    cassette: z.optional(z.custom<CassetteOptions>(isObject, "expected a cassette's options")),
  })
}
