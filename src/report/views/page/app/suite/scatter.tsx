import type { VNode } from 'preact'
import { shownAmount } from '../../../units.js'
import { along } from '../words.js'
import { measureName, type Plot, shownMeasure } from './plot.js'

/** The least round number that is no smaller, and that halves into a round number too. */
function roundUp(value: number): number {
  const unit = 10 ** Math.floor(Math.log10(value))
  return unit * ([1, 2, 3, 4, 6, 8].find((step) => step * unit >= value) ?? 10)
}

export function Scatter({ plot }: { plot: Plot }): VNode {
  const points = plot.sheet.variants.flatMap(({ name, costUsd, cost, scores }, i) => {
    const score = scores[plot.measure]?.value
    return costUsd === undefined || score === undefined ? [] : { name, costUsd, cost, score, i }
  })
  const dearest = roundUp(1.1 * Math.max(...points.map(({ costUsd }) => costUsd), 1e-9))
  const lowest = Math.max(
    0,
    Math.floor(5 * (Math.min(...points.map(({ score }) => score), 1) - 0.05)) / 5,
  )
  const shares = [0, 0.5, 1]
  return (
    <div class="card">
      <div class="card-head">
        <h3>{measureName(plot)} against cost</h3>
        <span class="quiet">per row; up and left is better</span>
      </div>
      <div class="scatter">
        {shares.map((share) => (
          <span class="y-tick" key={share} style={{ bottom: along(share) }}>
            <span>{shownMeasure(plot, lowest + share * (1 - lowest))}</span>
          </span>
        ))}
        {shares.map((share) => (
          <span class="x-tick" key={share} style={{ left: along(share) }}>
            {shownAmount('costUsd', share * dearest)}
          </span>
        ))}
        {points.map(({ name, costUsd, cost, score, i }) => (
          <button
            type="button"
            key={name}
            class={`point series-${i % 6} ${costUsd > dearest / 2 ? 'flipped' : ''}`}
            style={{
              left: along(costUsd / dearest),
              bottom: along((score - lowest) / (1 - lowest)),
            }}
            aria-pressed={plot.isOn({ variant: name, column: undefined, expected: undefined })}
            onClick={() => plot.toggle({ variant: name, column: undefined, expected: undefined })}
          >
            <b>{name}</b>{' '}
            <span class="quiet">
              {shownMeasure(plot, score)}, {cost}
            </span>
          </button>
        ))}
      </div>
    </div>
  )
}
