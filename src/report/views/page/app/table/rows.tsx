import type { VNode } from 'preact'
import { clip } from '../../../../../run/printable.js'
import type { Detail, Row, Sheet } from '../../data.js'
import { useKeys } from '../keys.js'
import type { Place } from '../state.js'
import type { Store } from '../store.js'
import { useLoaded } from '../use-loaded.js'
import { Outcome, preview } from './outcome.js'
import { variantIn } from './select.js'

interface Props {
  store: Store
  sheet: Sheet
  rows: Row[]
  searching: boolean
  place: Place
}

interface Column {
  variant: number
  base: boolean
  name?: string
  when?: string
}

function columnsOf(sheet: Sheet, base: string, only: number): Column[] {
  return sheet.variants.flatMap(({ name }, variant): Column | Column[] => {
    // With no base, the first variant is what the chosen one is compared with.
    if (only >= 0 && variant !== only && (sheet.against === 'base' || variant > 0)) return []
    if (sheet.against !== 'base')
      return { variant, base: false, name, when: name === undefined ? 'Output' : undefined }
    return [
      { variant, base: true, name, when: base },
      { variant, base: false, name, when: 'this run' },
    ]
  })
}

function step(by: number): void {
  const all = [...document.querySelectorAll<HTMLElement>('.open')]
  const at = all.findIndex((one) => one.closest('tr')?.contains(document.activeElement))
  all[Math.max(0, at < 0 ? 0 : at + by)]?.focus()
}

export function Rows({ store, sheet, rows, searching, place: { state, go } }: Props): VNode {
  const details = useLoaded(
    () => Promise.all(rows.map(({ at }) => store.detail(at))),
    [store, rows.map(({ at }) => at).join()],
  )
  useKeys(state.row ? {} : { j: () => step(1), k: () => step(-1) })
  const columns = columnsOf(sheet, store.report.base ?? 'base', variantIn(sheet, state))
  const metric = state.metric === undefined ? -1 : sheet.metrics.indexOf(state.metric)
  const sideOf = (detail: Detail | undefined, { variant, base }: Column) => {
    const own = detail?.sides.filter((side) => side.variant === variant && !!side.base === base)
    return own?.find(({ status }) => status !== 'passed') ?? own?.[0]
  }
  const open = (row: Row, right?: string): void => go({ row: row.key, right, left: undefined })
  return (
    <div class="scroll">
      <table
        class="results"
        aria-busy={searching || !details}
        style={{ '--columns': columns.length }}
      >
        <thead>
          <tr>
            <th scope="col">{sheet.file ? 'Row' : 'Test'}</th>
            {columns.map(({ variant, base, name, when }) => (
              <th scope="col" key={`${variant} ${base}`} class={base ? 'base' : undefined}>
                {name !== undefined && <b class={`series-${variant % 6} named`}>{name}</b>} {when}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, i) => {
            const detail = details?.[i]
            const input = detail?.sides.findLast((side) => side.input !== undefined)
            return (
              <tr key={row.key}>
                <th scope="row" onClick={() => open(row)}>
                  <button type="button" class="open" data-row={row.key}>
                    {clip(row.title ?? row.key, 120)}
                  </button>
                  {Object.entries(row.groups ?? {}).map(
                    ([column, value]) =>
                      value && (
                        <span class="tag" key={column} title={column}>
                          {value}
                        </span>
                      ),
                  )}
                  <span class="preview quiet">{input && preview(input, 'input')}</span>
                </th>
                {columns.map((column) => (
                  // biome-ignore lint/a11y/useKeyWithClickEvents: the row's button opens it, and any side can be chosen there
                  <td
                    key={`${column.variant} ${column.base}`}
                    data-column={[column.name, column.when].filter(Boolean).join(' · ')}
                    class={column.base ? 'base' : undefined}
                    onClick={() => open(row, sideOf(detail, { ...column, base: false })?.id)}
                  >
                    <Outcome
                      {...{ sheet, row, metric }}
                      variant={column.variant}
                      base={column.base}
                      side={sideOf(detail, column)}
                    />
                  </td>
                ))}
              </tr>
            )
          })}
        </tbody>
      </table>
      {rows.length === 0 && (
        <p class="empty quiet">{searching ? 'Searching…' : 'No row matches these filters.'}</p>
      )}
    </div>
  )
}
