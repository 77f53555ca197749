import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import type { Row, Sheet } from '../../data.js'
import { useKeys } from '../keys.js'
import type { Place } from '../state.js'
import type { Store } from '../store.js'
import { rowsOnPage } from '../table/pager.js'
import { useLoaded } from '../use-loaded.js'
import { number } from '../words.js'
import { Comparison } from './comparison.js'
import { sidesToCompare } from './sides.js'

interface Props {
  store: Store
  sheet: Sheet
  row: Row
  /** The rows that the filters keep, to step through. */
  among: Row[]
  place: Place
}

export function RowDialog({ store, sheet, row, among, place }: Props): VNode {
  const { state, go } = place
  const dialog = useRef<HTMLDialogElement>(null)
  const last = useRef(row.key)
  last.current = row.key
  const detail = useLoaded(() => store.detail(row.at), [store, row])
  useLayoutEffect(() => {
    const own = dialog.current
    own?.showModal()
    return () => {
      own?.close()
      // The person may have stepped on from the row that they opened.
      const buttons = [...document.querySelectorAll<HTMLElement>('.open')]
      buttons.find((button) => button.dataset.row === last.current)?.focus()
    }
  }, [])

  const at = among.indexOf(row)
  const stepTo = (to: number): (() => void) | undefined => {
    const page = to >= rowsOnPage ? String(Math.floor(to / rowsOnPage) + 1) : undefined
    const next = at < 0 ? undefined : among[to]
    // Sides that were chosen by hand stay; one that a click on a cell chose was for that row.
    const right = state.left === undefined ? undefined : state.right
    return next && (() => go({ row: next.key, page, right }, true))
  }
  const [previous, next] = [stepTo(at - 1), stepTo(at + 1)]
  const raw = state.raw !== undefined
  const toggleRaw = (): void => go({ raw: raw ? undefined : '1' }, true)
  const close = (): void => go({ row: undefined, left: undefined, right: undefined })
  useKeys({ j: next, k: previous, r: toggleRaw })

  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: a click beside the dialog does what Escape does
    <dialog
      ref={dialog}
      aria-labelledby="row-title"
      onCancel={(event) => {
        event.preventDefault()
        close()
      }}
      onClick={({ target }) => target === dialog.current && close()}
    >
      <div class="dialog-head">
        <h2 id="row-title">{row.title ?? row.key}</h2>
        {Object.entries(row.groups ?? {}).map(([column, value]) => (
          <span class="tag" key={column}>
            {column}: {value}
          </span>
        ))}
        <div class="actions">
          {at >= 0 && (
            <span class="quiet">
              {number(at + 1)} of {number(among.length)}
            </span>
          )}
          <button type="button" aria-disabled={!previous} onClick={previous}>
            Previous <kbd>k</kbd>
          </button>
          <button type="button" aria-disabled={!next} onClick={next}>
            Next <kbd>j</kbd>
          </button>
          <button type="button" aria-pressed={raw} onClick={toggleRaw}>
            Raw text <kbd>r</kbd>
          </button>
          <button type="button" onClick={close}>
            Close <kbd>Esc</kbd>
          </button>
        </div>
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: so that the arrow keys scroll it at once */}
      <div class="dialog-body" tabIndex={0} autofocus aria-busy={!detail}>
        {detail && (
          <Comparison
            key={row.key}
            store={store}
            all={detail.sides}
            sides={sidesToCompare(sheet, row, detail.sides, state)}
            raw={raw}
            go={go}
          />
        )}
      </div>
    </dialog>
  )
}
