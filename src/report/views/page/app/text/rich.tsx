import { type ComponentChild, h, type VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { jsonPieces } from './json.js'
import { markdownPieces } from './markdown.js'
import { element, type Piece } from './piece.js'

export function piecesFor(text: string, raw = false): Piece[] {
  if (text.trim() === '') return [element('p', [text ? '(blank)' : '(empty)'], 'quiet')]
  return raw ? [element('pre', [text], 'raw')] : (jsonPieces(text) ?? markdownPieces(text))
}

export function drawn(pieces: Piece[]): ComponentChild[] {
  return pieces.map((piece) =>
    typeof piece === 'string' ? piece : h(piece.tag, piece.props ?? null, ...drawn(piece.children)),
  )
}

/** A user's or a model's text, as JSON or Markdown, or `raw` as it was written. */
export function Rich({ text, raw }: { text: string; raw?: boolean }): VNode {
  return <div class="rich">{drawn(useMemo(() => piecesFor(text, raw), [text, raw]))}</div>
}
