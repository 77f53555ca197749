import type { MeasureKind, SuiteChange } from '../../../gate/verdict.js'
import type { Difference } from '../../../suites/against.js'
import { shownFloor } from '../../../suites/floors.js'
import type { SuiteFigures, VariantFigures } from '../../../suites/suites.js'
import { shownAmount } from '../../units.js'
import type { Bar, Figure, Group, Variant } from '../data.js'
import { figureOf, toneOf } from './figures.js'

export function variantOf(
  name: string | undefined,
  metrics: string[],
  own?: VariantFigures,
): Variant {
  if (!own) return { name, scores: [], floors: [] }
  const figure = (kind: MeasureKind, title: string, mean?: number, from?: Difference): Figure => {
    const shift = from?.significant ? (from.difference < 0 ? 'down' : 'up') : undefined
    return figureOf(
      { kind, name: title, mean },
      from && { ...from, change: from.difference },
      shift,
    )
  }
  const means = new Map(own.means.map((one) => [one.name, one.mean]))
  return {
    name,
    scores: [
      figure('passRate', 'Pass rate', own.passRate, own.against?.passRate),
      ...metrics.map((metric) =>
        figure('score', metric, means.get(metric), own.against?.means.get(metric)),
      ),
    ],
    costUsd: own.costUsd,
    cost: shownAmount('costUsd', own.costUsd),
    latency: shownAmount('durationMs', own.durationMs),
    broken: own.broken,
    floors: own.floors.map((floor) => ({
      text: `${floor.name} ≥ ${shownFloor(floor)}`,
      status: floor.status,
    })),
    classification: own.classification,
  }
}

export function groupsOf(suite: SuiteFigures, changes: SuiteChange[], metrics: string[]): Group[] {
  const moved = suite.variants.map(({ name }) => {
    const groups = changes.find(({ variant }) => variant === name)?.groups ?? []
    return new Map(groups.map(({ column, value, measures }) => [`${column}\0${value}`, measures]))
  })
  return suite.groups.map(({ column, value, variants }) => ({
    column,
    value,
    rows: Math.max(...variants.map(({ count, broken }) => count + broken)),
    bars: variants.map(({ passRate, means }, i) => {
      const measures = moved[i]?.get(`${column}\0${value}`) ?? []
      const bar = (mean: number | undefined, metric?: string): Bar => {
        const { paired } =
          measures.find(({ kind, name }) =>
            metric === undefined ? kind === 'passRate' : kind === 'score' && name === metric,
          ) ?? {}
        return { value: mean, before: paired?.before, tone: toneOf('score', paired?.shift) }
      }
      return [
        bar(passRate),
        ...metrics.map((metric) => bar(means.find(({ name }) => name === metric)?.mean, metric)),
      ]
    }),
  }))
}
