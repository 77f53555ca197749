import { useLayoutEffect } from 'preact/hooks'

/** Acts on single keys, unless the person is typing or means a shortcut of the browser's. */
export function useKeys(
  actions: Record<string, (() => void) | undefined>,
  { repeat = true } = {},
): void {
  useLayoutEffect(() => {
    const listen = (event: KeyboardEvent): void => {
      const typing = (event.target as Element).closest('input, textarea, select, audio')
      const action = actions[event.key]
      if (!action || typing || event.ctrlKey || event.metaKey || event.altKey) return
      event.preventDefault()
      if (repeat || !event.repeat) action()
    }
    addEventListener('keydown', listen)
    return () => removeEventListener('keydown', listen)
  })
}
