import { useMemo } from 'preact/hooks'
import type { Row } from '../../data.js'
import type { Store } from '../store.js'
import { useLoaded } from '../use-loaded.js'

/** Tells whether a row holds the text. `undefined` while the rows' texts are being unpacked. */
export function useSearch(store: Store, query = ''): ((row: Row) => boolean) | undefined {
  // Unpacked soon after the page opens, to be there by the first key.
  const texts = useLoaded(
    () => new Promise((idle) => setTimeout(idle, 50)).then(() => store.searchTexts()),
    [store],
  )
  const wanted = query.trim().toLowerCase()
  return useMemo(() => {
    if (!wanted) return () => true
    return texts && ((row) => texts[row.at]?.includes(wanted) ?? false)
  }, [wanted, wanted && texts])
}
