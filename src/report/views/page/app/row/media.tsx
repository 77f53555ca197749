import type { VNode } from 'preact'
import type { Attachment, Shown } from '../../data.js'
import type { Store } from '../store.js'
import { useLoaded } from '../use-loaded.js'

/** Whether the text is only the bytes of an image or a sound. */
export function isMedia({ media }: Shown, of: Attachment['of']): boolean {
  return media?.some((one) => one.of === of && one.whole) ?? false
}

export function Media({
  store,
  texts,
  of,
}: {
  store: Store
  texts: Shown
  of: Attachment['of']
}): VNode | null {
  const own = texts.media?.filter((one) => one.of === of) ?? []
  if (own.length === 0) return null
  return (
    <div class="media">
      {own.map((one) => (
        <One key={one.id ?? one.name} store={store} medium={one} />
      ))}
    </div>
  )
}

function One({
  store,
  medium: { id, name, of },
}: {
  store: Store
  medium: Attachment
}): VNode | null {
  const url = useLoaded(async () => (id && (await store.media(id))) ?? '', [store, id])
  if (url === undefined) return null
  if (url.startsWith('data:image/')) return <img src={url} alt={name ?? `Image in the ${of}`} />
  if (url.startsWith('data:audio/'))
    return <audio controls src={url} aria-label={name ?? `Sound in the ${of}`} />
  const why = id ? 'Too large for the page, or not kept with these results' : 'Not loaded'
  return <span class="unloaded">{name ? `${why}: ${name}` : `An image or a sound. ${why}.`}</span>
}
