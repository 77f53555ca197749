import type { VNode } from 'preact'
import { signed } from '../../../units.js'
import type { Score } from '../../data.js'
import { Mark } from '../mark.js'

/** Each metric with its reason, and how far it is from the other side's. */
export function Scores({ scores, before }: { scores: Score[]; before?: Score[] }): VNode {
  return (
    <ul class="scores">
      {scores.map(({ name, status, score, threshold, reason }, i) => {
        const twins = before?.filter((one) => one.name === name) ?? []
        const alone = twins.length === 1 && scores.filter((one) => one.name === name).length === 1
        const old = alone ? twins[0]?.score : undefined
        const change = old === undefined || score === undefined ? 0 : score - old
        return (
          <li key={i}>
            <div>
              <Mark status={status} />
              <b class="name">{name}</b>
              {threshold !== undefined && <small class="quiet">needs {threshold}</small>}
              {Math.abs(change) >= 0.005 && (
                <b class={change < 0 ? 'worse' : 'better'}>{signed(change)}</b>
              )}
              <b>{score?.toFixed(2) ?? status}</b>
            </div>
            {reason && <p class={/\n {2}/.test(reason) ? 'columns' : undefined}>{reason}</p>}
          </li>
        )
      })}
    </ul>
  )
}
