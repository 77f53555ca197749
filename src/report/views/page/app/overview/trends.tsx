import type { VNode } from 'preact'
import type { Trend } from '../../data.js'
import { along, counted } from '../words.js'

export function Trends({ trends }: { trends: Trend[] }): VNode | null {
  if (trends.length === 0) return null
  return (
    <section aria-labelledby="trends">
      <h2 id="trends">Trends and spread</h2>
      <div class="trends">
        {trends.map((trend) => (
          <div class="card trend" key={trend.name}>
            <div class="card-head">
              <h3>{trend.name}</h3>
              <b>{trend.points.at(-1)?.text}</b>
            </div>
            {trend.points.length > 1 && <Line trend={trend} />}
            {trend.bins && <Spread bins={trend.bins} />}
          </div>
        ))}
      </div>
    </section>
  )
}

function Line({ trend: { points, top } }: { trend: Trend }): VNode {
  const placed = points.map((point, i) => ({
    ...point,
    x: along(i / (points.length - 1)),
    y: along(1 - point.value / top),
  }))
  return (
    <figure>
      <svg class="line-plot" role="img" aria-label={points.map(({ text }) => text).join(', ')}>
        <line class="zero" x1="0" x2="100%" y1="100%" y2="100%" />
        {placed.slice(1).map(({ at, x, y }, i) => (
          <line key={at} x1={placed[i]?.x} y1={placed[i]?.y} x2={x} y2={y} />
        ))}
        {placed.map(({ at, x, y, text }) => (
          <circle key={at} cx={x} cy={y} r="3">
            <title>{`${at}: ${text}`}</title>
          </circle>
        ))}
      </svg>
      <figcaption>last {points.length} runs</figcaption>
    </figure>
  )
}

function Spread({ bins }: { bins: number[] }): VNode {
  const tallest = Math.max(1, ...bins)
  const labels = bins.map((count, i) => `${i / 10} to ${(i + 1) / 10}: ${counted(count, 'score')}`)
  return (
    <figure>
      <div class="bins" role="img" aria-label={labels.join(', ')}>
        {bins.map((count, i) => (
          <span
            key={labels[i]}
            title={labels[i]}
            class={count ? 'filled' : undefined}
            style={{ height: along(count / tallest) }}
          />
        ))}
      </div>
      <figcaption>scores from 0 to 1</figcaption>
    </figure>
  )
}
