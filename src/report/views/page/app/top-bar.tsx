import type { VNode } from 'preact'
import type { Report } from '../data.js'
import type { Place } from './state.js'
import { showRows } from './table/show-rows.js'

interface Props {
  report?: Report
  /** Only where a server follows the run. */
  status?: string
  labelling: boolean
  place: Place
}

export function TopBar({ report, status, labelling, place: { go } }: Props): VNode {
  return (
    <header class="top">
      <span class="brand">
        <svg viewBox="0 0 20 20" aria-hidden="true">
          <path d="M10 2v16M3.1 6l13.8 8M16.9 6L3.1 14M7.8 3.2L10 5.4l2.2-2.2M7.8 16.8l2.2-2.2 2.2 2.2" />
        </svg>
        frozen-eval
      </span>
      {report && !labelling && (
        <button type="button" class="shortcut" onClick={showRows}>
          Skip to the rows
        </button>
      )}
      {status && (
        <nav class="segments" aria-label="View">
          <button type="button" aria-pressed={!labelling} onClick={() => go({ view: undefined })}>
            Report
          </button>
          <button type="button" aria-pressed={labelling} onClick={() => go({ view: 'label' })}>
            Label
          </button>
        </nav>
      )}
      <span class="run quiet">
        {report?.commit && <code>{report.commit.slice(0, 7)}</code>}
        {report && <span>{report.createdAt.slice(0, 16).replace('T', ' ')} UTC</span>}
        {status && (
          <span class={`pulse ${status.toLowerCase()}`} role="status">
            {status}
          </span>
        )}
      </span>
    </header>
  )
}
