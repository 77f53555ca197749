import { useLayoutEffect, useState } from 'preact/hooks'

/** What `load` gives for these inputs, or `undefined` until it has. Never an earlier input's. */
export function useLoaded<T>(load: () => Promise<T>, inputs: unknown[]): T | undefined {
  const [done, setDone] = useState<{ inputs: unknown[]; value?: T; error?: unknown }>()
  useLayoutEffect(() => {
    let wanted = true
    load().then(
      (value) => wanted && setDone({ inputs, value }),
      (error) => wanted && setDone({ inputs, error }),
    )
    return () => {
      wanted = false
    }
  }, inputs)
  // As when the file was cut short. The app says so, where it would otherwise wait for ever.
  if (done?.error) throw done.error
  return done?.inputs.every((input, i) => input === inputs[i]) ? done.value : undefined
}
