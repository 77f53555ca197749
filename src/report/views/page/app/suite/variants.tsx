import type { VNode } from 'preact'
import type { Variant } from '../../data.js'
import { Mark } from '../mark.js'
import type { Plot } from './plot.js'

const floorMarks = { met: 'passed', unmet: 'failed', unchecked: 'skipped' } as const

export function Variants({ plot: { sheet } }: { plot: Plot }): VNode {
  const { variants } = sheet
  const [first] = variants
  const line = (
    name: string,
    cell: (variant: Variant) => VNode | string | number | undefined,
  ): VNode => (
    <tr key={name}>
      <th scope="row">{name}</th>
      {variants.map((variant) => (
        <td key={variant.name}>{cell(variant)}</td>
      ))}
    </tr>
  )
  const score = (i: number) => (variant: Variant) => {
    const { after, change } = variant.scores[i] ?? {}
    return (
      <>
        <b>{after}</b>{' '}
        {change && (
          <small class={change.tone ?? 'quiet'}>
            {change.text} {change.interval && `(${change.interval})`}
          </small>
        )}
      </>
    )
  }
  return (
    <div class="card variants">
      <div class="card-head">
        <h3>{variants.length > 1 ? 'Variants' : 'Floors'}</h3>
        {variants.length > 1 && (
          <span class="quiet">against {first?.name}, with 95% intervals</span>
        )}
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and holds nothing else to focus */}
      <div class="scroll" tabIndex={0}>
        <table>
          {variants.length > 1 && (
            <thead>
              <tr>
                <td />
                {variants.map(({ name }, i) => (
                  <th scope="col" key={name}>
                    <b class={`series-${i % 6} named`}>{name}</b>
                  </th>
                ))}
              </tr>
            </thead>
          )}
          <tbody>
            {first?.scores.map(({ name }, i) => line(name, score(i)))}
            {first?.classification &&
              line('Macro-F1', (one) => <b>{one.classification?.macroF1.toFixed(2)}</b>)}
            {line('Cost per row', ({ cost }) => cost)}
            {line('Median latency', ({ latency }) => latency)}
            {variants.some(({ broken }) => broken) &&
              line('Rows left out as errored', ({ broken }) => broken)}
            {first?.floors.map(({ text }, i) =>
              line(text, ({ floors }) => (
                <span class="floor">
                  <Mark status={floorMarks[floors[i]?.status ?? 'unchecked']} /> {floors[i]?.status}
                </span>
              )),
            )}
          </tbody>
        </table>
      </div>
    </div>
  )
}
