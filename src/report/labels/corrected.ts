import { correctedRate, type Estimate, fewestLabels } from '../../stats/corrected-rate.js'
import { type Draw, exactKey, type GroupName, type Labels } from '../results/labels.js'
import type { Results } from '../results/results.js'
import { type Group, groupsOf, groupTitle } from './groups.js'
import { type Fit, sampleOf, tolerance } from './sample.js'

/** A group's pass rate as people would find it, or why that cannot be said. */
export interface CorrectedRate extends GroupName {
  title: string
  /** Over the outputs that have a verdict. Each trial is one. */
  raw: { passed: number; count: number }
  /** With its 95% interval, and how many random labels it rests on. */
  corrected?: Estimate & { labels: number }
  problem?: 'hand-picked' | 'too few' | 'outdated'
  /** Why there is no figure and what to do; or what widened the interval or was left out. */
  notes: string[]
}

type Verdicts = Map<string, boolean>

const drawOne = 'npx frozen-eval review --sample 50'

/** One for each suite and variant that has a label or a sample. */
export function correctedRates(
  results: Pick<Results, 'tests'>,
  { labels, samples }: Labels,
): CorrectedRate[] {
  if (labels.length + samples.length === 0) return []
  const human: Verdicts = new Map(labels.map((label) => [exactKey(label), label.passed]))
  const keys = new Set(labels.map(({ key }) => key))
  return groupsOf(results).flatMap((group) => {
    const { name, outputs } = group
    const fit = sampleOf(group, samples)
    if (outputs.length === 0 || (!fit && !outputs.some(({ key }) => keys.has(key)))) return []
    const raw = { passed: outputs.filter(({ verdict }) => verdict).length, count: outputs.length }
    return [{ ...name, title: groupTitle(name), raw, ...finding(group, fit, human) }]
  })
}

function finding(
  group: Group,
  fit: Fit | undefined,
  human: Verdicts,
): Pick<CorrectedRate, 'corrected' | 'problem' | 'notes'> {
  if (!fit) {
    const note = `The labels are hand-picked, not a random sample. Draw one: ${drawOne}`
    return { problem: 'hand-picked', notes: [note] }
  }
  const { draw, added, gone } = fit
  const changes = `Outputs have changed since the sample was drawn (${added.length} new, ${gone.length} of ${draw.order.length} not in this run)`
  if (fit.outdated)
    return { problem: 'outdated', notes: [`${changes}. Run every row, or draw again: ${drawOne}`] }
  const { length, skipped } = labelledPart(draw, human)
  const labels = length - skipped
  if (labels < fewestLabels) return { problem: 'too few', notes: [tooFew(draw, human)] }
  const notes = [
    skipped > 0 && `The interval is wider for the sampled outputs that were skipped (${skipped}).`,
    added.length + gone.length > 0 && `${changes}, and the interval allows for that.`,
    group.unscored > 0 && `Tests with no verdict are left out (${group.unscored}).`,
  ].filter((note) => note !== false)
  return {
    corrected: { ...carriedOver(whenDrawn(draw, length, human), fit, human), labels },
    notes,
  }
}

/** Any start of a shuffled list is a random sample. This is the longest with few gaps in it. */
function labelledPart({ order, size }: Draw, human: Verdicts): { length: number; skipped: number } {
  let part = { length: 0, skipped: 0 }
  let skipped = 0
  order.slice(0, size).forEach((key, i) => {
    if (!human.has(key)) skipped++
    else if (skipped <= tolerance * (i + 1)) part = { length: i + 1, skipped }
  })
  return part
}

function tooFew({ order, size }: Draw, human: Verdicts): string {
  if (order.length < fewestLabels)
    return `Too few outputs to sample: ${order.length}, and a corrected rate needs ${fewestLabels} labels.`
  const labelled = order.slice(0, size).filter((key) => human.has(key)).length
  const lack =
    labelled < fewestLabels
      ? `Too few labels: ${labelled} in the random sample, and ${fewestLabels} are needed`
      : `Too many of the sample's outputs were skipped (${size - labelled} of ${size} have no label)`
  return `${lack}. Go on: ${drawOne}`
}

/**
 * Uses the verdicts from the time of the draw: a judge that has since been tuned on these labels
 * would look better on them than it is on the rest.
 */
function whenDrawn({ order, verdicts }: Draw, length: number, human: Verdicts): Estimate {
  // People skip the hard cases, so a skipped output counts as bad at one end and good at the other.
  const taking = (guess?: boolean): Estimate =>
    correctedRate(
      order.map((key, i) => ({
        judge: verdicts[i] === '1',
        human: i < length ? (human.get(key) ?? guess) : undefined,
      })),
    )
  const { rate, low, high } = taking()
  return { rate, low: Math.min(low, taking(false).low), high: Math.max(high, taking(true).high) }
}

/** Rows may have been mended because they were labelled bad, so a change is taken at its worst. */
function carriedOver(then: Estimate, { draw, added, gone }: Fit, human: Verdicts): Estimate {
  const good = (keys: string[], guess: number): number =>
    keys.reduce((total, key) => total + Number(human.get(key) ?? guess), 0)
  const before = draw.order.length
  const now = (rate: number, ifAdded: number, ifGone: number): number => {
    const passes = rate * before + good(added, ifAdded) - good(gone, ifGone)
    return Math.min(1, Math.max(0, passes / (before + added.length - gone.length)))
  }
  return {
    rate: now(then.rate, then.rate, then.rate),
    low: now(then.low, 0, 1),
    high: now(then.high, 1, 0),
  }
}

const percent = (share: number): string => `${Number((100 * share).toFixed(1))}%`

/** The figures in one line, and then each note. The title is not among them. */
export function describeCorrected({ raw, corrected, notes }: CorrectedRate): string[] {
  const figure = corrected
    ? `corrected ${percent(corrected.rate)} (95% interval ${percent(corrected.low)} to ${percent(corrected.high)}, from ${corrected.labels} labels)`
    : 'no corrected rate'
  return [`raw ${percent(raw.passed / raw.count)} of ${raw.count}, ${figure}`, ...notes]
}
