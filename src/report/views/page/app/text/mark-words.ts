import { diffArrays } from 'diff'
import { element, type Piece } from './piece.js'

// Knows where words end in Chinese and Thai too.
const segmenter = new Intl.Segmenter(undefined, { granularity: 'word' })
const split = (text: string): string[] => Array.from(segmenter.segment(text), (one) => one.segment)
const isWord = (part: string): boolean => part.trim() !== ''

function wordsOf(pieces: Piece[]): string[] {
  return pieces.flatMap((piece) =>
    typeof piece === 'string' ? split(piece).filter(isWord) : wordsOf(piece.children),
  )
}

/** Both texts, with the words that the other lacks in `del` and `ins`. */
export function markWords(left: Piece[], right: Piece[]): [Piece[], Piece[]] {
  const [before, after] = [wordsOf(left), wordsOf(right)]
  // Shown so far apart that the search runs out of time differ throughout.
  const changes = diffArrays(before, after, { timeout: 500 }) ?? [
    { value: before, removed: true, added: false },
    { value: after, removed: false, added: true },
  ]
  const flags = (own: 'removed' | 'added', other: 'removed' | 'added'): boolean[] =>
    changes.flatMap((change) => (change[other] ? [] : change.value.map(() => change[own])))
  return [
    marked(left, flags('removed', 'added').values(), 'del'),
    marked(right, flags('added', 'removed').values(), 'ins'),
  ]
}

function marked(pieces: Piece[], differs: Iterator<boolean>, tag: string): Piece[] {
  return pieces.flatMap((piece): Piece[] => {
    if (typeof piece !== 'string')
      return [{ ...piece, children: marked(piece.children, differs, tag) }]
    const parts = split(piece)
    const flags = parts.map((part) => (isWord(part) ? differs.next().value : undefined))
    const runs: { text: string; differs: boolean }[] = []
    parts.forEach((text, i) => {
      // A space between two marked words joins them into one mark.
      const flag = Boolean(flags[i] ?? (flags[i - 1] && flags[i + 1]))
      const last = runs.at(-1)
      if (last?.differs === flag) last.text += text
      else runs.push({ text, differs: flag })
    })
    return runs.map((run) => (run.differs ? element(tag, [run.text]) : run.text))
  })
}
