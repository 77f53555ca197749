import type { VNode } from 'preact'

interface Props {
  label: string
  /** The first option, which chooses nothing. */
  none?: string
  options: [value: string, name: string][]
  value?: string
  choose(value: string | undefined): void
}

export function Choice({ label, none, options, value, choose }: Props): VNode {
  const all = none === undefined ? options : [[undefined, none], ...options]
  const at = Math.max(
    0,
    all.findIndex(([own]) => own === value),
  )
  return (
    <select
      aria-label={label}
      class={none !== undefined && at > 0 ? 'set' : undefined}
      value={at}
      onChange={({ currentTarget }) => choose(all[currentTarget.selectedIndex]?.[0])}
    >
      {all.map(([own, name], i) => (
        <option key={own} value={i}>
          {name}
        </option>
      ))}
    </select>
  )
}
