import type { HostRule, ProjectOptions } from '../../options/options.js'

export const linkVariable = 'FE_LINK'

/** What a child process or a worker thread is told, so that it can ask its parent about each call. */
export interface Link {
  /** The parent's loopback server, with its secret path. */
  relay: string
  /** Which of the parent's scopes started it. */
  child: string
  /** The folder of the built package. */
  dist: string
  options: Pick<ProjectOptions, 'allowHosts' | 'recordHosts' | 'placeholderKeys'>
  /** For a child that its parent is blocked on, and cannot answer: the file to note refusals in. */
  refusals?: string
  /** Each base URL variable that was changed, with the value it was given and the one it had. */
  changed?: Record<string, [string, string | null]>
}

export function linkText(link: Link): string {
  return JSON.stringify(link, (_, value) =>
    typeof value?.exec === 'function' ? { pattern: [value.source, value.flags] } : value,
  )
}

export function parseLink(text: string): Link {
  return JSON.parse(
    text,
    (_, value): HostRule =>
      value?.pattern ? new RegExp(...(value.pattern as [string, string])) : value,
  )
}
