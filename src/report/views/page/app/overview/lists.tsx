import type { VNode } from 'preact'
import type { Report } from '../../data.js'
import { number } from '../words.js'

export function Lists({ report: { notes, lists } }: { report: Report }): VNode | null {
  if (notes.length + lists.length === 0) return null
  return (
    <section aria-labelledby="notes">
      <h2 id="notes">Notes</h2>
      <div class="card notes">
        {notes.map((note) => (
          <p key={note}>{note}</p>
        ))}
        {lists.map(({ title, lines, more }) => (
          <details key={title}>
            <summary>
              {title} ({number(lines.length + more)})
            </summary>
            <ul>
              {lines.map((line) => (
                <li key={line}>{line}</li>
              ))}
              {more > 0 && <li class="quiet">And {number(more)} more.</li>}
            </ul>
          </details>
        ))}
      </div>
    </section>
  )
}
