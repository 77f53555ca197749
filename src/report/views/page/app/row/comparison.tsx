import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import type { Side } from '../../data.js'
import { Choice } from '../choice.js'
import { Mark } from '../mark.js'
import type { Go } from '../state.js'
import type { Store } from '../store.js'
import { markWords } from '../text/mark-words.js'
import type { Piece } from '../text/piece.js'
import { drawn, piecesFor, Rich } from '../text/rich.js'
import { Faults } from './faults.js'
import { isMedia, Media } from './media.js'
import { Sample } from './sample.js'
import { Scores } from './scores.js'
import { Trajectories } from './trajectories.js'

interface Props {
  store: Store
  all: Side[]
  /** One or two of them. */
  sides: Side[]
  raw: boolean
  go: Go
}

function outputsOf(sides: Side[], raw: boolean): (Piece[] | undefined)[] {
  // An output and a model's last reply are not the same thing, so like is set against like.
  const replies =
    sides.some(({ output }) => output === undefined) && sides.every(({ reply }) => reply)
  const [left, right] = sides.map((side) => {
    const text = replies ? side.reply : (side.output ?? side.reply)
    return text === undefined || (!raw && isMedia(side, 'output'))
      ? undefined
      : piecesFor(text, raw)
  })
  return left && right ? markWords(left, right) : [left, right]
}

export function Comparison({ store, all, sides, raw, go }: Props): VNode {
  const [left, right] = sides
  const outputs = useMemo(() => outputsOf(sides, raw), [left, right, raw])
  const own = sides.findLast(({ base }) => !base) ?? all.at(-1)
  const choose = (i: number, id?: string): void =>
    go({ left: i === 0 ? id : left?.id, right: i === 1 ? id : right?.id }, true)
  const each = (draw: (side: Side, i: number) => VNode): VNode => (
    <div class={right ? 'sides two' : 'sides'}>{sides.map(draw)}</div>
  )
  return (
    <>
      {own && <Sample store={store} texts={own} raw={raw} />}
      <h3>{right ? 'Outputs' : 'Output'}</h3>
      {each((side, i) => (
        <div class="side card" key={i}>
          <div class="side-head">
            <Mark status={side.status} />
            {all.length > 2 ? (
              <Choice
                label={i ? 'Right side' : 'Left side'}
                options={all.map(({ id, name }) => [id, name])}
                value={side.id}
                choose={(id) => choose(i, id)}
              />
            ) : (
              <b>{side.name}</b>
            )}
            <small class="quiet">{side.facts.join(' · ')}</small>
          </div>
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a long one scrolls */}
          <div class="output" tabIndex={0}>
            {outputs[i] && <div class="rich">{drawn(outputs[i])}</div>}
            <Media store={store} texts={side} of="output" />
            {!outputs[i] && !side.media?.length && <p class="quiet">No output was recorded.</p>}
            {side.errors?.map((error) => (
              <pre class="error" key={error}>
                {error}
              </pre>
            ))}
          </div>
          <Scores scores={side.metrics} before={i === 1 ? left?.metrics : undefined} />
        </div>
      ))}
      {own?.faults && <Faults grid={own.faults} />}
      <Trajectories sides={sides} />
      {sides.some(({ conversation }) => conversation.length > 0) && (
        <details class="conversation">
          <summary>The last model call in full</summary>
          {each(({ name, conversation }, i) => (
            <div class="card" key={i}>
              <b>{name}</b>
              {conversation.map(({ role, content }, j) => (
                <div class="turn" key={j}>
                  <small class="quiet">{role}</small>
                  <Rich text={content} raw={raw} />
                </div>
              ))}
            </div>
          ))}
        </details>
      )}
      {sides
        .flatMap(({ notes = [] }) => notes)
        .map((note) => (
          <p class="footnote quiet" key={note}>
            {note}
          </p>
        ))}
    </>
  )
}
