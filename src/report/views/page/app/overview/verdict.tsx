import type { VNode } from 'preact'
import type { Problem, Report } from '../../data.js'
import { Mark } from '../mark.js'
import { noPlotFilter, type Place } from '../state.js'
import { showRows } from '../table/show-rows.js'
import { counted, number } from '../words.js'

const problemsShown = 4
const linesShown = 3

/** A long one is folded, or a single failure would push the changes off the first screen. */
function Message({ text }: { text: string }): VNode {
  const [first, ...rest] = text.split('\n')
  if (rest.length < linesShown) return <span class="message">{text}</span>
  return (
    <>
      <span class="message">{first}</span>
      <details>
        <summary>{counted(rest.length, 'more line')}</summary>
        <span class="message">{rest.join('\n').replace(/^\n+/, '')}</span>
      </details>
    </>
  )
}

export function Verdict({ report, place }: { report: Report; place: Place }): VNode {
  const { passed, base, counts, warnings, problems } = report
  const status = passed ? 'passed' : 'failed'
  const follow = (link: NonNullable<Problem['link']>): void => {
    const rows = { ...noPlotFilter, show: 'worse', metric: undefined, q: undefined }
    place.go(link.row === undefined ? { ...rows, ...link } : link)
    if (link.row === undefined) showRows()
  }
  const list = (some: Problem[]): VNode => (
    <ul class="problems">
      {some.map(({ subject, messages, allowed, link }, i) => (
        <li key={i} class={allowed ? 'allowed' : undefined}>
          {allowed && <span class="tag">allowed</span>}
          {link ? (
            <button type="button" class="link" onClick={() => follow(link)}>
              {subject}
            </button>
          ) : (
            subject && <b>{subject}</b>
          )}
          <Message text={messages.join(' ')} />
        </li>
      ))}
    </ul>
  )
  return (
    <section class={`verdict ${status}`} aria-labelledby="verdict">
      <Mark status={status} />
      <div>
        <div class="headline">
          <h1 id="verdict">
            <span class={status}>{passed ? 'Passed' : 'Failed'}</span>
            {base && ` against ${base}`}
            {passed && warnings.length > 0 && `, with ${counted(warnings.length, 'warning')}`}
          </h1>
          <p class="quiet">Tests: {counts}</p>
        </div>
        {warnings.map((warning) => (
          <p key={warning} class="callout">
            {warning}
          </p>
        ))}
        {problems.length > 0 && list(problems.slice(0, problemsShown))}
        {problems.length > problemsShown && (
          <details>
            <summary>{number(problems.length - problemsShown)} more</summary>
            {list(problems.slice(problemsShown))}
          </details>
        )}
      </div>
    </section>
  )
}
