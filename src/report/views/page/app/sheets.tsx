import type { VNode } from 'preact'
import { useEffect, useMemo } from 'preact/hooks'
import { RowDialog } from './row/dialog.js'
import { noPlotFilter, type Place } from './state.js'
import type { Store } from './store.js'
import { Plots } from './suite/plots.js'
import { Filters } from './table/filters.js'
import { Pager, pageOf } from './table/pager.js'
import { Rows } from './table/rows.js'
import { select } from './table/select.js'
import { showRows } from './table/show-rows.js'
import { useSearch } from './table/use-search.js'
import { number } from './words.js'

/** One suite at a time: its plots, its table, and the row that is open. */
export function Sheets({ store, place }: { store: Store; place: Place }): VNode | null {
  const { state, go } = place
  const { sheets, base = 'base' } = store.report
  const found = useSearch(store, state.q)
  const { show, metric, variant, column, group, expected, given, sort } = state
  const selections = useMemo(
    () => sheets.map((one) => select(one, state, found ?? (() => false))),
    [sheets, found, show, metric, variant, column, group, expected, given, sort],
  )
  const at = useMemo(() => {
    const named = sheets.findIndex(({ key }) => key === state.suite)
    const trouble = selections.map(({ rows, counts: { errored, worse, failed } }): number =>
      rows.length === 0 ? 0 : errored ? 4 : worse ? 3 : failed ? 2 : 1,
    )
    return named >= 0 ? named : trouble.indexOf(Math.max(...trouble))
  }, [selections, state.suite])
  // A link to a filtered table opens at the table.
  useEffect(() => {
    if (!state.row && (show ?? metric ?? column ?? expected ?? state.q ?? sort ?? state.page))
      showRows()
  }, [])

  const [sheet, selection] = [sheets[at], selections[at]]
  if (!sheet || !selection) return null
  // Once a person filters a suite, the page stays on it. Only a search may move to another.
  const here: Place = {
    state,
    go: (change, replace) =>
      go(
        { ...(sheets.length > 1 && !('q' in change) && { suite: sheet.key }), ...change },
        replace,
      ),
  }
  const page = pageOf(selection.rows, state)
  const open = state.row === undefined ? undefined : sheet.rows.find(({ key }) => key === state.row)
  return (
    <section aria-labelledby="sheet">
      <div class="section-head">
        <h2 id="sheet">{sheet.title}</h2>
        <p class="quiet">{sheet.file}</p>
      </div>
      {sheets.length > 1 && (
        <nav class="segments sheets" aria-label="Suites">
          {sheets.map(({ key, title }, i) => (
            <button
              type="button"
              key={key}
              title={key}
              aria-pressed={i === at}
              onClick={() => go({ ...noPlotFilter, suite: key, metric: undefined })}
            >
              {title} <span class="count">{number(selections[i]?.rows.length ?? 0)}</span>
            </button>
          ))}
        </nav>
      )}
      <Plots sheet={sheet} base={base} place={here} />
      <div class="card rows" id="rows" tabIndex={-1}>
        <Filters sheet={sheet} counts={selection.counts} place={here} />
        <Rows store={store} sheet={sheet} rows={page.rows} searching={!found} place={here} />
        <Pager page={page} of={sheet.rows.length} place={here} />
      </div>
      {open && (
        <RowDialog store={store} sheet={sheet} row={open} among={selection.rows} place={here} />
      )}
    </section>
  )
}
