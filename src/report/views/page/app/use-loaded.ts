import { useLayoutEffect, useState } from 'preact/hooks'

/** What `load` gives for these inputs, or `undefined` until it has. Never an earlier input's. */
export function useLoaded<T>(load: () => Promise<T>, inputs: unknown[]): T | undefined {
  const [done, setDone] = useState<{ inputs: unknown[]; value: T }>()
  useLayoutEffect(() => {
    let wanted = true
    load().then((value) => wanted && setDone({ inputs, value }))
    return () => {
      wanted = false
    }
  }, inputs)
  return done?.inputs.every((input, i) => input === inputs[i]) ? done.value : undefined
}
