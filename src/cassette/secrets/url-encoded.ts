import type { Found } from './marks.js'

const percentEscape = /%[2-7][0-9A-F]/gi

/** What `find` finds in the text, and in the text with its percent escapes of ASCII undone. */
export function alsoDecoded(text: string, find: (text: string) => Found[]): Found[] {
  const found = find(text)
  if (!text.includes('%')) return found
  /** Of each escape, in the decoded text. */
  const places: number[] = []
  const decoded = text.replace(percentEscape, (code, at: number) => {
    places.push(at - 2 * places.length)
    return String.fromCharCode(Number.parseInt(code.slice(1), 16))
  })
  if (places.length === 0) return found
  const inText = (at: number): number => {
    let [low, high] = [0, places.length]
    while (low < high) {
      const middle = (low + high) >> 1
      if ((places[middle] as number) < at) low = middle + 1
      else high = middle
    }
    return at + 2 * low
  }
  const more = find(decoded).map((one) => ({
    ...one,
    start: inText(one.start),
    end: inText(one.end),
  }))
  return [...found, ...more]
}
