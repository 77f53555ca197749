/** A class. `null` is a judge's reply that held no verdict. */
export type Label = string | number | boolean | null

export interface Confusion {
  labels: Label[]
  /** `counts[human][judge]`, by place in `labels`. */
  counts: number[][]
}

export function confusionOf(human: readonly Label[], judge: readonly Label[]): Confusion {
  const labels = [...new Set([...human, ...judge])].sort((a, b) =>
    typeof a === 'number' && typeof b === 'number'
      ? a - b
      : Number(a === null) - Number(b === null) || (String(a) < String(b) ? -1 : 1),
  )
  const places = new Map(labels.map((label, i) => [label, i]))
  const counts = labels.map(() => labels.map(() => 0))
  human.forEach((label, i) => {
    const row = counts[places.get(label) as number] as number[]
    const column = places.get(judge[i] as Label) as number
    row[column] = (row[column] as number) + 1
  })
  return { labels, counts }
}

/** Cohen's kappa. A disagreement weighs its distance in classes to this power: 0 is unweighted. */
export function kappaOf({ counts }: Confusion, power: 0 | 1 | 2 = 0): number | undefined {
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0)
  const rows = counts.map(sum)
  const columns = counts.map((_, j) => sum(counts.map((row) => row[j] as number)))
  let [seen, byChance] = [0, 0]
  for (const [i, row] of counts.entries()) {
    for (const [j, count] of row.entries()) {
      const weight = i === j ? 0 : Math.abs(i - j) ** power
      seen += weight * count
      byChance += weight * (rows[i] as number) * (columns[j] as number)
    }
  }
  return byChance === 0 ? undefined : 1 - (seen * sum(rows)) / byChance
}
