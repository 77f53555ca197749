/** Words by number, so that the table compares integers. */
export type Line = Int32Array

/** The length of the longest common subsequence, in linear memory. */
export function lcsLength(a: Line, b: Line): number {
  const row = new Int32Array(b.length)
  for (const word of a) {
    for (let j = 0, left = 0, diagonal = 0; j < row.length; j++) {
      const up = row[j] as number
      if (b[j] === word) left = diagonal + 1
      else if (left < up) left = up
      row[j] = left
      diagonal = up
    }
  }
  return row.at(-1) ?? 0
}

/**
 * The words of `a` that are in its longest common subsequence with any of `others`, with ties
 * broken as rouge_score breaks them. Takes one bit for each pair of words in two lines.
 */
export function lcsUnion(a: Line, others: readonly Line[]): number[] {
  const widest = others.reduce((most, { length }) => Math.max(most, length), 0)
  const row = new Int32Array(widest)
  const wentLeft = new Uint8Array(Math.ceil((a.length * widest) / 8))
  const used = new Uint8Array(a.length)
  for (const b of others) {
    const width = b.length
    for (let j = 0; j < width; j++) row[j] = 0
    for (let i = 0, cell = 0; i < a.length; i++) {
      for (let j = 0, left = 0, diagonal = 0; j < width; j++, cell++) {
        const up = row[j] as number
        if ((cell & 7) === 0) wentLeft[cell >>> 3] = 0
        if (b[j] === a[i]) left = diagonal + 1
        else if (left <= up) left = up
        else wentLeft[cell >>> 3] = (wentLeft[cell >>> 3] as number) | (1 << (cell & 7))
        row[j] = left
        diagonal = up
      }
    }
    for (let i = a.length - 1, j = width - 1; i >= 0 && j >= 0; ) {
      const cell = i * width + j
      if (a[i] === b[j]) {
        used[i--] = 1
        j--
      } else if ((wentLeft[cell >>> 3] as number) & (1 << (cell & 7))) j--
      else i--
    }
  }
  return [...a].filter((_, i) => used[i])
}
