/** Where a text stops being JSON. V8's message gives no position for some errors, so we bisect. */
export function syntaxErrorLine(text: string): { line: number; cut: boolean } {
  const lines = text.trimEnd().split('\n')
  const soundSoFar = (count: number): boolean => {
    const start = lines.slice(0, count).join('\n')
    try {
      JSON.parse(start)
      return true
    } catch (error) {
      const { message } = error as Error
      const position = /at position (\d+)/.exec(message)?.[1]
      return position ? Number(position) >= start.length : message.includes('Unexpected end')
    }
  }
  if (soundSoFar(lines.length)) return { line: lines.length, cut: true }
  let low = 1
  let high = lines.length
  while (low < high) {
    const middle = (low + high) >> 1
    if (soundSoFar(middle)) low = middle + 1
    else high = middle
  }
  return { line: low, cut: false }
}

/** A line that git left where it could not merge. */
export const conflictMarker = /^(?:<{7}|>{7})(?: |\r?$)/m
