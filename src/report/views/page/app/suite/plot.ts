import { shownValue } from '../../../measure-text.js'
import type { Sheet } from '../../data.js'
import type { State } from '../state.js'

/** What each of a suite's plots draws from, and how it filters the table. */
export interface Plot {
  sheet: Sheet
  /** What to draw: 0 for the pass rate, then each of the sheet's metrics. */
  measure: number
  isOn(filter: State): boolean
  toggle(filter: State): void
}

export function measureName({ sheet, measure }: Plot): string {
  return sheet.metrics[measure - 1] ?? 'Pass rate'
}

export function shownMeasure({ measure }: Plot, value: number | undefined): string {
  return shownValue(measure === 0 ? 'passRate' : 'score', value)
}
