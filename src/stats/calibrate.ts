import * as z from 'zod/mini'
import { parseOptions } from '../run/options.js'
import { type Confusion, confusionOf, kappaOf, type Label } from './agreement.js'
import { check } from './check.js'
import { type Correlation, correlation } from './correlation.js'
import { mean } from './mean.js'
import { type Interval, wilson } from './rates.js'

export interface LabelledRow {
  /** Pass or fail, a class, or a rating. */
  human: string | number | boolean
  /** A score or a class. `null` where the judge gave no verdict, which counts as wrong. */
  judge: Label
  /** For a pairwise judge: the output it chose when shown the two in the other order. */
  swapped?: Label
}

export interface CalibrateOptions {
  /** The lowest judge's score that counts as a pass. Default 0.5. */
  threshold?: number
  /** The lowest human rating that counts as a pass. Without it, ratings are only correlated. */
  humanThreshold?: number
}

/** A figure is absent where it does not apply to the labels, or is not defined for them. */
export interface Calibration extends Correlation {
  count: number
  /** Rows on which the judge gave no verdict. Correlations leave them out. */
  unanswered: number
  /** Over both orders, where `swapped` is given. */
  accuracy?: number
  /** Its 95% Wilson interval, for rows judged once. */
  interval?: Interval
  kappa?: number
  weightedKappa?: { linear?: number; quadratic?: number }
  confusion?: Confusion
  /** What always giving the commonest human label would score. */
  baseline?: { label: Label; accuracy: number }
  /** Fitted to these rows, so its accuracy is optimistic. */
  bestThreshold?: { threshold: number; accuracy: number }
  /** The share of rows with the same verdict in both orders. */
  positionalAgreement?: number
  /** The places, from 0, of the rows where the judge gave a verdict and it was not the human's. */
  disagreements?: number[]
}

/** Sets a judge's verdicts against human labels. */
export function calibrate(rows: readonly LabelledRow[], options?: CalibrateOptions): Calibration {
  const schema = z.strictObject({
    threshold: z.optional(z.number()),
    humanThreshold: z.optional(z.number()),
  })
  const { threshold = 0.5, humanThreshold } = parseOptions('calibrate', schema, options)
  checkRows(rows, humanThreshold !== undefined)
  const judge = rows.map((row) => row.judge)
  const answered = rows.filter((row) => row.judge !== null)
  const ordered = answered.every(
    (row) => typeof row.human !== 'string' && typeof row.judge !== 'string',
  )
  const common = {
    count: rows.length,
    unanswered: rows.length - answered.length,
    ...(ordered &&
      correlation(
        answered.map((row) => Number(row.human)),
        answered.map((row) => Number(row.judge)),
      )),
  }
  const human = rows.map((row) =>
    humanThreshold === undefined ? row.human : Number(row.human) >= humanThreshold,
  )
  const paired = rows.some((row) => row.swapped !== undefined)
  const whole = (label: Label): boolean => typeof label !== 'number' || Number.isInteger(label)
  const passOrFail = (label: Label): boolean => Number(label) === 0 || Number(label) === 1
  const scores = typeof human[0] === 'boolean' || judge.every(passOrFail) || !judge.every(whole)
  if (ordered && !paired && scores && human.every(passOrFail)) {
    const passes = human.map(Boolean)
    const verdicts = judge.map((score) => (score === null ? null : Number(score) >= threshold))
    return {
      ...common,
      ...agreement(passes, verdicts),
      bestThreshold: bestThreshold(passes, judge),
    }
  }
  if (!human.every(whole) || !judge.every(whole)) return common
  const figures = { ...common, ...agreement(human, judge) }
  if (!paired) return figures
  const swapped = rows.map((row) => row.swapped ?? null)
  const accuracy = (sameShare(human, judge) + sameShare(human, swapped)) / 2
  return {
    ...figures,
    accuracy,
    interval: undefined,
    positionalAgreement: sameShare(judge, swapped),
  }
}

function checkRows(rows: readonly LabelledRow[], rated: boolean): void {
  check(
    Array.isArray(rows) && rows.length > 0,
    'calibrate needs at least one { human, judge } row.',
  )
  const isLabel = (value: unknown): boolean =>
    ['string', 'boolean'].includes(typeof value) || Number.isFinite(value)
  const paired = rows[0]?.swapped !== undefined
  rows.forEach((row, i) => {
    const where = `calibrate: row ${i + 1}`
    check(isLabel(row?.human), `${where} has no human label.`)
    check(
      row.judge === null || isLabel(row.judge),
      `${where} has no judge's verdict. Give null where there was none.`,
    )
    check(
      !rated || typeof row.human === 'number',
      `${where}: humanThreshold needs a rating that is a number.`,
    )
    check(
      (row.swapped !== undefined) === paired,
      `${where}: give "swapped" on every row or on none.`,
    )
    const named = [row.human, row.judge ?? row.human, rows[0]?.human].map(
      (label) => typeof label === 'string',
    )
    check(
      new Set(named).size === 1,
      `${where} mixes text with numbers or booleans, which can never agree.`,
    )
  })
}

function sameShare(a: readonly Label[], b: readonly Label[]): number {
  return mean(a.map((label, i) => Number(label === b[i])))
}

function agreement(human: Label[], judge: Label[]): Partial<Calibration> {
  const confusion = confusionOf(human, judge)
  const { labels, counts } = confusion
  const sizes = counts.map((row) => row.reduce((total, count) => total + count, 0))
  const commonest = Math.max(...sizes)
  const right = human.filter((label, i) => label === judge[i]).length
  const graded = labels.every((label) => typeof label === 'number')
  return {
    accuracy: right / human.length,
    interval: wilson(right, human.length),
    kappa: kappaOf(confusion),
    weightedKappa: graded
      ? { linear: kappaOf(confusion, 1), quadratic: kappaOf(confusion, 2) }
      : undefined,
    confusion,
    disagreements: judge.flatMap((label, i) => (label === null || label === human[i] ? [] : [i])),
    baseline: {
      label: labels[sizes.indexOf(commonest)] as Label,
      accuracy: commonest / human.length,
    },
  }
}

/** Among the scores given, the threshold that agrees most often; the strictest of equals. */
function bestThreshold(passes: boolean[], judge: Label[]): Calibration['bestThreshold'] {
  const scored = judge
    .flatMap((score, i) => (score === null ? [] : [{ score: Number(score), passed: passes[i] }]))
    .sort((a, b) => b.score - a.score)
  let right = scored.filter(({ passed }) => !passed).length
  let best: Calibration['bestThreshold']
  scored.forEach(({ score, passed }, i) => {
    right += passed ? 1 : -1
    const accuracy = right / passes.length
    if (scored[i + 1]?.score !== score && accuracy > (best?.accuracy ?? -1))
      best = { threshold: score, accuracy }
  })
  return best
}
