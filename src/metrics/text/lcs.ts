/** Fills the table one row at a time, and tells `wentLeft` of each cell that came from its left. */
function fill(
  a: readonly string[],
  b: readonly string[],
  wentLeft?: (cell: number) => void,
): number {
  const ids = new Map(b.map((token, j) => [token, j]))
  const columns = Int32Array.from(b, (token) => ids.get(token) as number)
  const row = new Int32Array(b.length)
  for (const [i, token] of a.entries()) {
    const id = ids.get(token) ?? -1
    for (let j = 0, left = 0, diagonal = 0; j < row.length; j++) {
      const up = row[j] as number
      if (columns[j] === id) left = diagonal + 1
      else if (left <= up) left = up
      else wentLeft?.(i * row.length + j)
      row[j] = left
      diagonal = up
    }
  }
  return row.at(-1) ?? 0
}

/** The length of the longest common subsequence, in linear memory. */
export function lcsLength(a: readonly string[], b: readonly string[]): number {
  return fill(a, b)
}

/** Its places in `a`, with ties broken as rouge_score breaks them. Takes one bit per pair of tokens. */
export function lcsPlaces(a: readonly string[], b: readonly string[]): number[] {
  const bits = new Uint8Array(Math.ceil((a.length * b.length) / 8))
  const byte = (cell: number): number => bits[Math.floor(cell / 8)] as number
  fill(a, b, (cell) => {
    bits[Math.floor(cell / 8)] = byte(cell) | (1 << (cell % 8))
  })
  const places: number[] = []
  for (let i = a.length - 1, j = b.length - 1; i >= 0 && j >= 0; ) {
    const cell = i * b.length + j
    if (a[i] === b[j]) {
      places.push(i--)
      j--
    } else if (byte(cell) & (1 << (cell % 8))) j--
    else i--
  }
  return places
}
