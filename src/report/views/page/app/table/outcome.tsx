import type { VNode } from 'preact'
import { clip } from '../../../../../run/printable.js'
import { signed } from '../../../units.js'
import type { Cell, Row, Sheet, Side } from '../../data.js'
import { Mark } from '../mark.js'
import { changeIn } from './select.js'

interface Props {
  sheet: Sheet
  row: Row
  variant: number
  base: boolean
  metric: number
  side?: Side
}

export function preview(side: Side, of: 'input' | 'output'): string {
  if (side.media?.some((one) => one.of === of && one.whole)) return '(image or sound)'
  const text = of === 'input' ? side.input : (side.output ?? side.reply ?? side.errors?.[0])
  const start = clip(text ?? '', 240)
  // Without the punctuation of JSON or Markdown, which would fill the two lines that there are.
  if (!/^\s*[[{]\s*["{]/.test(start)) return start.replace(/\*\*|`|^#+ /gm, '')
  return start.replace(/^\s*\{|\}\s*$/g, '').replace(/"((?:[^"\\]|\\.)*)"?([:,]?)/g, '$1$2 ')
}

/** A cell has room for two metrics: those that moved or fell short, or else the first. */
function notable({ sheet, row, metric }: Props, cell: Cell): number[] {
  if (metric >= 0) return [metric]
  const own = [...cell.marks].flatMap((mark, i) => (mark === ' ' ? [] : i))
  const change = (i: number): number => changeIn(sheet, row, cell, i) ?? 0
  const telling = own.filter((i) => change(i) !== 0 || /[ef]/.test(cell.marks.charAt(i)))
  return telling.length > 0
    ? telling.sort((a, b) => change(a) - change(b)).slice(0, 2)
    : own.slice(0, 1)
}

export function Outcome(props: Props): VNode {
  const { sheet, row, variant, base, metric, side } = props
  const cell = row.cells[variant]
  const shown = base ? cell?.base : cell
  if (!cell || !shown) return <div class="outcome quiet">{cell ? 'no record' : 'not run'}</div>
  const toneOf = (i: number): string => {
    const change = base ? 0 : (changeIn(sheet, row, cell, i) ?? 0)
    return change < 0 ? 'worse' : change > 0 ? 'better' : ''
  }
  return (
    <div class={`outcome ${toneOf(metric)}`}>
      <Mark status={shown.status} />
      <div>
        <span class="preview">{side && preview(side, 'output')}</span>
        {!base && cell.repeats && <span class="tag twice">a tool ran twice after a fault</span>}
        {notable(props, cell).map((i) => (
          <span class="score" key={i}>
            <span class="quiet">{sheet.metrics[i]}</span>
            {shown.scores[i]?.toFixed(2) ?? (!base && cell.marks[i] === 'e' ? 'errored' : 'none')}
            {toneOf(i) && <b class={toneOf(i)}>{signed(changeIn(sheet, row, cell, i) ?? 0)}</b>}
          </span>
        ))}
      </div>
    </div>
  )
}
