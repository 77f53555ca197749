import type { VNode } from 'preact'
import type { Variant } from '../../data.js'
import type { Plot } from './plot.js'

const upright = 6

interface Props {
  plot: Plot
  variant: Variant
  choose(variant?: string): void
}

export function Confusion({ plot, variant, choose }: Props): VNode | null {
  if (!variant.classification) return null
  const { labels, confusion, other } = variant.classification
  const givens = [...labels.map(({ label }) => label), ...(other.some(Boolean) ? [undefined] : [])]
  const cell = (
    expected: string,
    given: string | undefined,
    count: number,
    support: number,
  ): VNode => {
    const filter = { variant: variant.name, expected, given }
    return (
      <td key={given}>
        {count > 0 ? (
          <button
            type="button"
            class={expected === given ? 'right' : 'wrong'}
            style={{ '--share': count / support }}
            aria-label={`${count} expected ${expected}, given ${given ?? 'none of the labels'}`}
            aria-pressed={plot.isOn(filter)}
            onClick={() => plot.toggle(filter)}
          >
            {count}
          </button>
        ) : (
          <span class="nil" />
        )}
      </td>
    )
  }
  return (
    <div class={`card confusion ${givens.length > 10 ? 'wide' : ''}`}>
      <div class="card-head">
        <h3>Confusion matrix</h3>
        <span class="hint quiet">expected down, given across</span>
        {plot.sheet.variants.length > 1 && (
          <div class="segments">
            {plot.sheet.variants.map(({ name }) => (
              <button
                type="button"
                key={name}
                aria-pressed={name === variant.name}
                onClick={() => choose(name)}
              >
                {name}
              </button>
            ))}
          </div>
        )}
      </div>
      <div class="scroll">
        <table class={givens.length > upright ? 'turned' : undefined}>
          <thead>
            <tr>
              <td />
              {[...givens, 'Prec.', 'Recall', 'F1'].map((given, i) => (
                <th
                  scope="col"
                  key={i}
                  title={given}
                  class={i < givens.length ? 'given' : undefined}
                >
                  <span>{given ?? '(other)'}</span>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {labels.map(({ label, precision, recall, f1, support }, i) => (
              <tr key={label}>
                <th scope="row">{label}</th>
                {givens.map((given, j) =>
                  cell(label, given, confusion[i]?.[j] ?? other[i] ?? 0, support),
                )}
                {[precision, recall, f1].map((score, j) => (
                  <td key={j} class="quiet">
                    {score.toFixed(2)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </div>
  )
}
