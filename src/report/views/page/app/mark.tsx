import type { VNode } from 'preact'
import type { Status } from '../data.js'

const paths = {
  passed: 'M4.7 8.3l2.2 2.2 4.4-4.8',
  failed: 'M5.5 5.5l5 5m0-5l-5 5',
  errored: 'M8 4.6v4m0 2.7v.1',
  skipped: 'M5.2 8h5.6',
}

/** A status, by its shape as well as its colour. */
export function Mark({ status }: { status?: Status }): VNode | null {
  if (!status) return null
  return (
    <svg class={`mark ${status}`} viewBox="0 0 16 16" role="img" aria-label={status}>
      <circle cx="8" cy="8" r="8" />
      <path d={paths[status]} />
    </svg>
  )
}
