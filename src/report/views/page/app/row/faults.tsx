import type { VNode } from 'preact'
import type { FaultGrid } from '../../../../results/fault-grid.js'
import { Mark } from '../mark.js'

/** A test's calls against the faults that were tried on them. */
export function Faults({ grid: { faults, calls, cases } }: { grid: FaultGrid }): VNode | null {
  if (cases.length === 0) return null
  const cell = (call: number, fault: string): VNode => {
    const own = cases.find((one) => one.call === call && one.fault === fault)
    if (!own)
      return (
        <span class="quiet" role="img" aria-label="does not fit">
          ·
        </span>
      )
    if (own.error === undefined && own.repeats?.length) return <span class="tag twice">twice</span>
    return <Mark status={own.error === undefined ? 'passed' : 'failed'} />
  }
  return (
    <>
      <h3>Faults</h3>
      <div class="card faults">
        {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and holds nothing else to focus */}
        <div class="scroll" tabIndex={0}>
          <table>
            <thead>
              <tr>
                <td />
                {faults.map((fault) => (
                  <th scope="col" key={fault}>
                    {fault}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {calls.map(({ number, name }) => (
                <tr key={number}>
                  <th scope="row">
                    call {number} <span class="quiet">{name}</span>
                  </th>
                  {faults.map((fault) => (
                    <td key={fault}>{cell(number, fault)}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
        {cases.flatMap(({ call, fault, error, repeats = [] }) =>
          [...(error === undefined ? [] : [error]), ...repeats].map((text) => (
            <p key={`${call} ${fault} ${text}`}>
              <b>
                call {call}, {fault}:
              </b>{' '}
              {text}
            </p>
          )),
        )}
      </div>
    </>
  )
}
