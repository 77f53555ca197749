export interface ToolChange {
  added: string[]
  removed: string[]
  /** The calls that both have come in another order. */
  reordered: boolean
}

/** `undefined` if the same tools were called in the same order. Calls of one turn have none. */
export function toolChange(before: string[][], after: string[][]): ToolChange | undefined {
  const [old, now] = [before, after].map((turns) => turns.flat()) as [string[], string[]]
  const [added, removed] = [without(now, old), without(old, now)]
  const [earlier, later] = [turnsOf(before, removed), turnsOf(after, added)]
  const shared = [...earlier.keys()].filter((call) => later.has(call))
  const lead = (turns: Map<string, number>, a: string, b: string): number =>
    (turns.get(a) ?? 0) - (turns.get(b) ?? 0)
  const same = JSON.stringify(before) === JSON.stringify(after)
  const reordered =
    !same &&
    shared.some((a) => shared.some((b) => lead(earlier, a, b) < 0 && lead(later, a, b) > 0))
  return added.length + removed.length > 0 || reordered ? { added, removed, reordered } : undefined
}

function without(names: string[], others: string[]): string[] {
  const left = [...others]
  return names.filter((name) => !left.includes(name) || !left.splice(left.indexOf(name), 1))
}

/** The turn of each tool's first, second… call, for the tools whose count did not change. */
function turnsOf(turns: string[][], changed: string[]): Map<string, number> {
  const counts = new Map<string, number>()
  const places = new Map<string, number>()
  for (const [turn, names] of turns.entries()) {
    for (const name of names.filter((one) => !changed.includes(one))) {
      counts.set(name, (counts.get(name) ?? 0) + 1)
      places.set(`${counts.get(name)} ${name}`, turn)
    }
  }
  return places
}

export function describeToolChange({ added, removed, reordered }: ToolChange): string {
  const parts = [
    removed.length > 0 && `removed ${removed.join(', ')}`,
    added.length > 0 && `added ${added.join(', ')}`,
    reordered && 'reordered',
  ]
  return parts.filter(Boolean).join('; ')
}
