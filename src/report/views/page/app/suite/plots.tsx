import type { VNode } from 'preact'
import type { Sheet } from '../../data.js'
import { noPlotFilter, type Place, type State } from '../state.js'
import { showRows } from '../table/show-rows.js'
import { Confusion } from './confusion.js'
import { Groups } from './groups.js'
import type { Plot } from './plot.js'
import { Scatter } from './scatter.js'
import { Variants } from './variants.js'

export function Plots({
  sheet,
  base,
  place: { state, go },
}: {
  sheet: Sheet
  base: string
  place: Place
}): VNode {
  const plot: Plot = {
    sheet,
    measure: state.metric === undefined ? 0 : sheet.metrics.indexOf(state.metric) + 1,
    isOn: (filter) =>
      Object.entries(filter).every(([name, value]) => state[name as keyof State] === value),
    toggle(filter) {
      if (plot.isOn(filter)) return go(noPlotFilter)
      go({ ...noPlotFilter, show: undefined, q: undefined, ...filter })
      showRows()
    },
  }
  const { variants, groups } = sheet
  const measured = variants.some(({ scores }) => scores.length > 0)
  const priced = variants.filter(({ costUsd }) => costUsd !== undefined).length > 1
  const columns = [...new Set(groups.map(({ column }) => column))]
  const variant =
    variants.find(({ name }) => name === (state.matrix ?? state.variant)) ?? variants[0]
  return (
    <div class="plots">
      {columns.map((column) => (
        <Groups key={column} {...{ plot, column, base }} />
      ))}
      {variant && (
        <Confusion plot={plot} variant={variant} choose={(matrix) => go({ matrix }, true)} />
      )}
      {measured && (variants.length > 1 || variants[0]?.floors[0]) && <Variants plot={plot} />}
      {priced && <Scatter plot={plot} />}
    </div>
  )
}
