import type { VNode } from 'preact'
import type { Row } from '../../data.js'
import type { Place, State } from '../state.js'
import { number } from '../words.js'
import { showRows } from './show-rows.js'

export const rowsOnPage = 50

export interface Page {
  rows: Row[]
  /** From 1. */
  at: number
  last: number
  found: number
}

export function pageOf(rows: Row[], state: State): Page {
  const last = Math.max(1, Math.ceil(rows.length / rowsOnPage))
  const at = Math.min(last, Math.max(1, Math.floor(Number(state.page)) || 1))
  return { rows: rows.slice((at - 1) * rowsOnPage, at * rowsOnPage), at, last, found: rows.length }
}

export function Pager({ page, of, place }: { page: Page; of: number; place: Place }): VNode {
  const { at, last, found } = page
  const turn = (to: number, name: string): VNode => (
    <button
      type="button"
      disabled={to < 1 || to > last}
      onClick={() => {
        place.go({ page: to > 1 ? String(to) : undefined })
        showRows()
      }}
    >
      {name}
    </button>
  )
  return (
    <div class="pager">
      <span id="count" class="quiet" role="status">
        {number(found)} of {number(of)}
      </span>
      <span class="keys quiet">
        <kbd>j</kbd> <kbd>k</kbd> move <kbd>Enter</kbd> open <kbd>/</kbd> search
      </span>
      {last > 1 && (
        <nav aria-label="Pages">
          {turn(at - 1, 'Previous')}
          <span class="quiet">
            Page {at} of {number(last)}
          </span>
          {turn(at + 1, 'Next')}
        </nav>
      )}
    </div>
  )
}
