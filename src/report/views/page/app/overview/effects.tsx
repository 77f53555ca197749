import type { VNode } from 'preact'
import type { Corrected, Effect, Figure, Report } from '../../data.js'
import { noPlotFilter, type Place } from '../state.js'
import { showRows } from '../table/show-rows.js'
import { type Axis, axisOf, Interval, Meter, toneClass } from './interval.js'

interface Props {
  report: Report
  corrected: Corrected[]
  place: Place
}

export function Effects({ report: { effects, base }, corrected, place }: Props): VNode | null {
  if (effects.length === 0) return null
  const figures = effects.flatMap(({ scores }) => scores)
  const axis = axisOf(figures)
  const compared = figures.some(({ change }) => change)
  const isOf = (rate: Corrected, { suite = 'tests', variant }: Effect): boolean =>
    rate.suite === suite && rate.variant === variant
  return (
    <section aria-labelledby="effects">
      <div class="section-head">
        <h2 id="effects">{compared ? 'What it did' : 'Scores'}</h2>
        {compared && (
          <p class="quiet">
            The change from {base}, with its 95% interval. Grey is within the noise.
          </p>
        )}
      </div>
      <div class="effects">
        {effects.map((effect) => (
          <EffectCard
            key={`${effect.suite} ${effect.variant}`}
            {...{ effect, axis, place }}
            corrected={corrected.find((rate) => isOf(rate, effect))}
          />
        ))}
      </div>
    </section>
  )
}

interface CardProps {
  effect: Effect
  axis: Axis
  corrected?: Corrected
  place: Place
}

function EffectCard({ effect, axis, corrected, place }: CardProps): VNode {
  const { title, suite, variant, summary, scores, spending } = effect
  const compared = scores.some(({ change }) => change)
  const filter = ({ metric, group, change }: Figure): void => {
    const show = change && change.by !== 0 ? (change.by < 0 ? 'worse' : 'better') : undefined
    place.go({
      ...noPlotFilter,
      suite: suite ?? 'tests',
      variant,
      metric,
      show,
      q: undefined,
      column: group?.column,
      group: group?.value,
    })
    showRows()
  }
  return (
    <div class="card effect">
      <div class="card-head">
        <h3>
          {title} {variant !== undefined && <span class="tag">{variant}</span>}
        </h3>
        <span class="quiet">{summary}</span>
      </div>
      <div class="figures">
        {scores.map((figure) => (
          <button type="button" class="figure" key={figure.name} onClick={() => filter(figure)}>
            <span class="name">{figure.name}</span>
            <Values figure={figure} />
            {figure.change ? (
              <Interval change={figure.change} axis={axis} />
            ) : compared ? (
              <small class="uncompared quiet">not compared</small>
            ) : (
              <Meter value={figure.value} />
            )}
            {figure.change && (
              <span class="by">
                <b class={toneClass(figure.change)}>{figure.change.text}</b>
                {figure.change.low !== figure.change.high && (
                  <small class="quiet">{figure.change.interval}</small>
                )}
              </span>
            )}
          </button>
        ))}
      </div>
      {corrected && (
        <p class="corrected">
          <b>Pass rate by your labels:</b> {corrected.lines.join('. ')}
        </p>
      )}
      {effect.reach && <p class="reach quiet">{effect.reach}</p>}
      <dl class="spending">
        {spending.map((figure) => (
          <div
            key={figure.name}
            title={figure.change?.interval && `95% interval ${figure.change.interval}`}
          >
            <dt>
              {figure.name} <b class={figure.change?.tone}>{figure.change?.text}</b>
            </dt>
            <dd>
              <Values figure={figure} />
            </dd>
          </div>
        ))}
      </dl>
    </div>
  )
}

function Values({ figure: { before, after } }: { figure: Figure }): VNode {
  return (
    <span class="values">
      {before !== undefined && <span class="quiet">{before} → </span>}
      <b>{after}</b>
    </span>
  )
}
