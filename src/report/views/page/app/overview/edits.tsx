import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import type { Edit, Hunk } from '../../../../compare/edit.js'
import { markWords } from '../text/mark-words.js'
import { element, type Piece } from '../text/piece.js'
import { drawn } from '../text/rich.js'
import { counted } from '../words.js'

const editsShown = 3
const mostEdits = 100

export function Edits({ edits }: { edits: Edit[] }): VNode | null {
  if (edits.length === 0) return null
  const cards = (some: Edit[]): VNode[] =>
    some.map(({ where, count, example, hunks }) => (
      <div class="card edit" key={where + example}>
        <div class="edit-head">
          <h3>{where}</h3>
          <span class="quiet">{count > 1 ? `in ${counted(count, 'test')}` : `in ${example}`}</span>
        </div>
        {hunks.map((hunk, i) => (
          <Lines key={i} hunk={hunk} />
        ))}
      </div>
    ))
  return (
    <section aria-labelledby="edits">
      <h2 id="edits">What changed</h2>
      {cards(edits.slice(0, editsShown))}
      {edits.length > editsShown && (
        <details>
          <summary>{counted(edits.length - editsShown, 'more change')}</summary>
          {cards(edits.slice(editsShown, mostEdits))}
          {edits.length > mostEdits && <p class="quiet">Only the first {mostEdits} are shown.</p>}
        </details>
      )}
    </section>
  )
}

const spans = (lines: string[]): Piece[] => lines.map((line) => element('span', [line]))

function Lines({ hunk }: { hunk: Hunk }): VNode {
  const { line, removed, added } = hunk
  const [before, after] = useMemo(() => markWords(spans(removed), spans(added)), [hunk])
  const side = (kind: string, sign: string, lines: Piece[]): VNode[] =>
    lines.map((one, i) => (
      <div class={`line ${kind}`} key={i}>
        <span class="gutter">{line !== undefined && kind === 'added' && line + i}</span>
        <span class="gutter sign">{sign}</span>
        <span>{drawn([one])}</span>
      </div>
    ))
  return (
    <div class="hunk">
      {side('removed', '−', before)}
      {side('added', '+', after)}
    </div>
  )
}
