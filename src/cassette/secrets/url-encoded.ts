import type { Found } from './marks.js'

/** One character's escapes, in UTF-8. */
const escaped = /%[2-7][0-9A-F]|%[C-F][0-9A-F](?:%[89AB][0-9A-F]){1,3}/gi

type Find = (text: string) => Found[]

/** What `find` finds in the text, and in what it says as a URL or a form, or as a URL within one. */
export function alsoDecoded(text: string, find: Find): Found[] {
  const inUrl: Find = (one) => throughEscapes(one, (once) => throughEscapes(once, find))
  const isForm = text.includes('+') && /=[^\s&=]{0,200}\+/.test(text)
  return isForm ? [...inUrl(text), ...inUrl(text.replaceAll('+', ' '))] : inUrl(text)
}

function throughEscapes(text: string, find: Find): Found[] {
  if (!text.includes('%')) return find(text)
  /** Where each escape ends, in the decoded text and in the text. */
  const ends: [decoded: number, encoded: number][] = [[0, 0]]
  const decoded = text.replace(escaped, (code, at: number) => {
    const char = Buffer.from(code.replaceAll('%', ''), 'hex').toString()
    const [place, from] = ends.at(-1) as [number, number]
    ends.push([place + at - from + char.length, at + code.length])
    return char
  })
  if (ends.length === 1) return find(text)
  const inText = (at: number): number => {
    let [low, high] = [0, ends.length - 1]
    while (low < high) {
      const middle = (low + high + 1) >> 1
      if ((ends[middle] as [number, number])[0] <= at) low = middle
      else high = middle - 1
    }
    const [place, from] = ends[low] as [number, number]
    return from + at - place
  }
  const more = find(decoded).map((one) => ({
    ...one,
    start: inText(one.start),
    end: inText(one.end),
  }))
  return [...find(text), ...more]
}
