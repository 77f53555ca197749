import { mean } from './mean.js'

/** Each is absent when one side never varies. */
export interface Correlation {
  pearson?: number
  spearman?: number
  kendallTauB?: number
}

type Values = readonly number[]

export function correlation(a: Values, b: Values): Correlation {
  if (new Set(a).size < 2 || new Set(b).size < 2) return {}
  return {
    pearson: pearson(a, b),
    spearman: pearson(ranks(a), ranks(b)),
    kendallTauB: kendall(a, b),
  }
}

function pearson(a: Values, b: Values): number {
  const centred = (values: Values): number[] => {
    const middle = mean(values)
    return values.map((value) => value - middle)
  }
  const product = (x: Values, y: Values): number =>
    mean(x.map((value, i) => value * (y[i] as number)))
  const [x, y] = [centred(a), centred(b)]
  return Math.max(-1, Math.min(1, product(x, y) / Math.sqrt(product(x, x) * product(y, y))))
}

/** Ties share the mean of their ranks. */
function ranks(values: Values): number[] {
  const spans = new Map<number, [first: number, last: number]>()
  for (const [i, value] of values.toSorted((x, y) => x - y).entries()) {
    spans.set(value, [spans.get(value)?.[0] ?? i, i])
  }
  return values.map((value) => mean(spans.get(value) as number[]))
}

function kendall(a: Values, b: Values): number {
  let [lead, untiedA, untiedB] = [0, 0, 0]
  for (let i = 0; i < a.length; i++) {
    for (let j = 0; j < i; j++) {
      const x = Math.sign((a[i] as number) - (a[j] as number))
      const y = Math.sign((b[i] as number) - (b[j] as number))
      lead += x * y
      untiedA += x * x
      untiedB += y * y
    }
  }
  return lead / Math.sqrt(untiedA * untiedB)
}
