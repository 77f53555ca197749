import type { VNode } from 'preact'
import type { Sheet } from '../../data.js'
import { Choice } from '../choice.js'
import { useKeys } from '../keys.js'
import { noPlotFilter, type Place, type State } from '../state.js'
import { number } from '../words.js'
import { type Selection, shows, sorts } from './select.js'

interface Props {
  sheet: Sheet
  counts: Selection['counts']
  place: Place
}

const mostGroups = 500

export function Filters({ sheet, counts, place: { state, go } }: Props): VNode {
  const set = (change: State, replace?: boolean): void =>
    go({ ...change, page: undefined }, replace)
  useKeys({ '/': state.row ? undefined : () => document.getElementById('search')?.focus() })
  const offered = shows.filter((show) => {
    if (show === 'worse' || show === 'better') return sheet.against
    return show !== 'skipped' || counts.skipped > 0 || state.show === show
  })
  const groups = sheet.groups.slice(0, mostGroups)
  const group = groups.findIndex(
    ({ column, value }) => column === state.column && value === state.group,
  )
  const named = (names: (string | undefined)[]): [string, string][] =>
    names.flatMap((name) => (name === undefined ? [] : [[name, name]]))
  return (
    <search class="filters">
      <div class="segments">
        {[undefined, ...offered].map((show) => (
          <button
            type="button"
            key={show}
            class={show}
            aria-pressed={state.show === show}
            onClick={() => set({ show })}
          >
            {show ?? 'all'} <span class="count">{number(counts[show ?? 'all'])}</span>
          </button>
        ))}
      </div>
      <input
        id="search"
        type="search"
        aria-label="Search"
        placeholder="Search inputs, outputs, reasons"
        value={state.q ?? ''}
        onInput={({ currentTarget }) =>
          set({ q: currentTarget.value || undefined }, state.q !== undefined)
        }
        onKeyDown={({ key }) =>
          key === 'Enter' && document.querySelector<HTMLElement>('.open')?.focus()
        }
      />
      {sheet.metrics.length > 0 && (
        <Choice
          label="Metric"
          none="All metrics"
          options={named(sheet.metrics)}
          value={state.metric}
          choose={(metric) => set({ metric })}
        />
      )}
      {groups.length > 0 && (
        <Choice
          label="Group"
          none="All groups"
          options={groups.map(({ column, value }, i) => [
            String(i),
            `${column}: ${value || '(none)'}`,
          ])}
          value={String(group)}
          choose={(i) =>
            set({ column: groups[Number(i)]?.column, group: groups[Number(i)]?.value })
          }
        />
      )}
      {sheet.variants.length > 1 && (
        <Choice
          label="Variant"
          none="All variants"
          options={named(sheet.variants.map(({ name }) => name))}
          value={state.variant}
          choose={(variant) => set({ variant })}
        />
      )}
      <Choice
        label="Sort"
        options={Object.entries(sorts)}
        value={state.sort}
        choose={(sort) => set({ sort })}
      />
      {state.expected !== undefined && (
        <button
          type="button"
          class="chip"
          title="Take this filter off"
          onClick={() => go(noPlotFilter)}
        >
          expected {state.expected}, given {state.given ?? 'none of the labels'} ✕
        </button>
      )}
    </search>
  )
}
