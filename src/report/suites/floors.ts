import { percent } from '../results/rate.js'
import type { Floors } from '../results/suite-record.js'
import type { Measures } from './measure.js'

export interface FloorCheck {
  kind: 'passRate' | 'mean' | 'macroF1'
  /** `pass rate`, `macro-F1` or the metric's name. */
  name: string
  required: number
  /** Absent if nothing was scored. */
  value?: number
  /** `unchecked`: some rows did not run or were broken, so the value is not the suite's. */
  status: 'met' | 'unmet' | 'unchecked'
}

// Means are sums of floats: 9 of 10 must reach 0.9.
const rounding = 1e-9

/** Sets one variant's figures against the floors. `rows` is how many rows the suite has. */
export function checkFloors(floors: Floors, figures: Measures, rows: number): FloorCheck[] {
  const check = (
    kind: FloorCheck['kind'],
    name: string,
    required: number | undefined,
    value: number | undefined,
  ): FloorCheck[] => {
    if (required === undefined) return []
    const met = value !== undefined && value + rounding >= required
    const status = figures.count < rows ? 'unchecked' : met ? 'met' : 'unmet'
    return [{ kind, name, required, value, status }]
  }
  return [
    ...check('passRate', 'pass rate', floors.passRate, figures.passRate),
    ...Object.entries(floors.mean ?? {}).flatMap(([name, required]) =>
      check('mean', name, required, figures.means.find((each) => each.name === name)?.mean),
    ),
    ...check('macroF1', 'macro-F1', floors.macroF1, figures.classification?.macroF1),
  ]
}

/** Such as `pass rate 75% is below the 80% required`. */
export function describeUnmet({ kind, name, required, value }: FloorCheck): string {
  if (value === undefined) return `${name} scored no row`
  const show = kind === 'passRate' ? percent : (score: number) => score.toFixed(2)
  const exact = kind === 'passRate' ? (share: number) => `${100 * share}%` : String
  // Rounded, unless that would show a value as equal to the floor that it missed.
  const figure = Number.parseFloat(show(value)) < Number.parseFloat(exact(required)) ? show : exact
  const subject = kind === 'mean' ? `mean ${name}` : name
  return `${subject} ${figure(value)} is below the ${shownFloor({ kind, required })} required`
}

export function shownFloor({ kind, required }: Pick<FloorCheck, 'kind' | 'required'>): string {
  return kind === 'passRate' ? `${Number((100 * required).toFixed(6))}%` : String(required)
}
