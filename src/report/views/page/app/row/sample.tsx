import type { VNode } from 'preact'
import type { Shown } from '../../data.js'
import type { Store } from '../store.js'
import { Rich } from '../text/rich.js'
import { counted } from '../words.js'
import { isMedia, Media } from './media.js'

interface Props {
  store: Store
  texts: Shown
  raw: boolean
}

export function Sample(props: Props): VNode {
  const { context } = props.texts
  return (
    <>
      <div class="sample">
        <Part {...props} of="input" title="Input" />
        <Part {...props} of="expected" title="Expected" />
      </div>
      {context && (
        <details class="context">
          <summary>Context: {counted(context.length, 'passage')}</summary>
          {context.map((passage, i) => (
            <div class="card" key={i}>
              <Rich text={passage} raw={props.raw} />
            </div>
          ))}
        </details>
      )}
    </>
  )
}

export function Part({
  store,
  texts,
  raw,
  of,
  title,
}: Props & { of: 'input' | 'expected' | 'output'; title: string }): VNode | null {
  const text = texts[of]
  if (text === undefined && !texts.media?.some((one) => one.of === of)) return null
  return (
    <div class={`part ${of}-part`}>
      <h3>{title}</h3>
      <div class="card">
        {text !== undefined && (raw || !isMedia(texts, of)) && <Rich text={text} raw={raw} />}
        <Media store={store} texts={texts} of={of} />
      </div>
    </div>
  )
}
