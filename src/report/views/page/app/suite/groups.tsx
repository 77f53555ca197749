import type { VNode } from 'preact'
import type { Group } from '../../data.js'
import { along, counted } from '../words.js'
import { measureName, type Plot, shownMeasure } from './plot.js'

const groupsShown = 12

export function Groups({
  plot,
  column,
  base,
}: {
  plot: Plot
  column: string
  base: string
}): VNode {
  const { sheet, measure } = plot
  const all = sheet.groups.filter((group) => group.column === column)
  // Of many groups, those that fell beyond the noise and then the lowest.
  const rank = ({ bars }: Group): number =>
    Math.min(
      ...bars.map((own) => (own[measure]?.value ?? 1) - Number(own[measure]?.tone === 'worse')),
    )
  const shown =
    all.length > groupsShown ? all.sort((a, b) => rank(a) - rank(b)).slice(0, groupsShown) : all
  return (
    <div class="card">
      <div class="card-head">
        <h3>
          {measureName(plot)} by {column}
        </h3>
        <span class="legend quiet">
          {all.length > groupsShown && `the lowest ${groupsShown} of ${all.length}`}
          {sheet.variants.length > 1 &&
            sheet.variants.map(({ name }, i) => (
              <span key={name} class={`series-${i % 6} named`}>
                {name}
              </span>
            ))}
          {sheet.against === 'base' && <span class="was">{base}</span>}
        </span>
      </div>
      {shown.map(({ value, rows, bars }) => (
        <button
          type="button"
          class="group"
          key={value}
          aria-pressed={plot.isOn({ column, group: value })}
          onClick={() => plot.toggle({ column, group: value })}
        >
          <span class="name">
            {value || '(none)'} <small class="quiet">{counted(rows, 'row')}</small>
          </span>
          <span class="bars">
            {bars.map((own, i) => {
              const { value: now, before, tone } = own[measure] ?? {}
              return (
                <span class={`bar series-${i % 6}`} key={i}>
                  <span class="meter">
                    <span style={{ width: along(now ?? 0) }} />
                    {before !== undefined && (
                      <i
                        style={{ left: along(before) }}
                        title={`${base}: ${shownMeasure(plot, before)}`}
                      />
                    )}
                  </span>
                  <small class={tone}>
                    {shownMeasure(plot, now)}
                    {tone && (tone === 'worse' ? ' ▼' : ' ▲')}
                  </small>
                </span>
              )
            })}
          </span>
        </button>
      ))}
    </div>
  )
}
