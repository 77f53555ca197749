import { fields, text } from '../../providers/fields.js'
import { bestAssignment } from '../../stats/assignment.js'
import { checkPairs, pairLimits } from '../limits.js'
import type { Measurement, Metric, MetricOptions } from '../metric.js'
import { plainMetric } from '../plain.js'
import { extracted } from './extracted.js'

type Corners = [x1: number, y1: number, x2: number, y2: number]

interface Box {
  corners: Corners
  label?: string
}

/** How well the output's boxes cover those in `expected`: the mean intersection over union. */
export function boxOverlap(options?: MetricOptions): Metric {
  return plainMetric('boxOverlap', {}, options, () => ({
    threshold: 0.5,
    needs: ['expected'],
    measure: extracted('boxes, each [x1, y1, x2, y2] or { label, box }', boxesIn, compare),
  }))
}

function boxesIn(data: unknown): Box[] | undefined {
  const list = Array.isArray(data) && typeof data[0] !== 'number' ? data : [data]
  const boxes = list.flatMap((item): Box[] => {
    const { bbox, box_2d, box = bbox ?? box_2d ?? item, label } = fields(item)
    if (!Array.isArray(box) || box.length !== 4 || !box.every(Number.isFinite)) return []
    const corners = box as Corners
    const upright = corners[0] < corners[2] && corners[1] < corners[3]
    return upright ? [{ corners, label: text(label)?.trim().toLowerCase() }] : []
  })
  return boxes.length === list.length ? boxes : undefined
}

function overlap(wanted: Box, got: Box): number {
  if (wanted.label !== undefined && wanted.label !== got.label) return 0
  const [a, b] = [wanted.corners, got.corners]
  const area = ([x1, y1, x2, y2]: Corners): number => Math.max(0, x2 - x1) * Math.max(0, y2 - y1)
  const shared = area([
    Math.max(a[0], b[0]),
    Math.max(a[1], b[1]),
    Math.min(a[2], b[2]),
    Math.min(a[3], b[3]),
  ])
  return shared / (area(a) + area(b) - shared)
}

function compare(got: Box[], wanted: Box[]): Measurement {
  checkPairs(got.length, wanted.length, pairLimits.unordered, 'boxes', 'Score them in parts.')
  const gains = wanted.map((box) => got.map((other) => overlap(box, other)))
  const partners = new Map(bestAssignment(gains))
  const overlaps = gains.map((row, i) => row[partners.get(i) ?? -1] ?? 0)
  const boxes = Math.max(got.length, wanted.length)
  const each =
    overlaps
      .slice(0, 10)
      .map((one) => one.toFixed(2))
      .join(', ') || 'none'
  return {
    score: boxes === 0 ? 1 : overlaps.reduce((sum, one) => sum + one, 0) / boxes,
    reason: `Boxes: ${got.length}, for ${wanted.length} expected. Overlap with each expected one: ${each}.`,
    details: { overlaps },
  }
}
