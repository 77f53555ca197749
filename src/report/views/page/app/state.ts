import { useEffect, useState } from 'preact/hooks'

const names = [
  ...[
    'view',
    'pick',
    'output',
    'suite',
    'show',
    'metric',
    'variant',
    'column',
    'group',
    'expected',
    'given',
  ],
  ...['matrix', 'q', 'sort', 'page', 'row', 'left', 'right', 'raw'],
] as const

/** All that decides what is on screen. It lives in the address's fragment, so a view can be linked. */
export type State = Partial<Record<(typeof names)[number], string>>

/** `replace`: a step, such as a typed letter, that Back should not stop at. */
export type Go = (change: State, replace?: boolean) => void

export interface Place {
  state: State
  go: Go
}

function read(): State {
  const params = new URLSearchParams(location.hash.slice(1))
  return Object.fromEntries([...params].filter(([name]) => names.includes(name as keyof State)))
}

export function linkTo(state: State): string {
  const set = names.flatMap((name) => (state[name] === undefined ? [] : [[name, state[name]]]))
  return `#${new URLSearchParams(set)}`
}

export function usePlace(): Place {
  const [state, setState] = useState(read)
  useEffect(() => {
    const follow = (): void => setState(read())
    addEventListener('hashchange', follow)
    return () => removeEventListener('hashchange', follow)
  }, [])
  const go: Go = (change, replace) => {
    history[replace ? 'replaceState' : 'pushState'](null, '', linkTo({ ...read(), ...change }))
    setState(read())
  }
  return { state, go }
}

/** What a filter leaves behind when it is taken off. */
export const noPlotFilter: State = {
  column: undefined,
  group: undefined,
  expected: undefined,
  given: undefined,
  variant: undefined,
  page: undefined,
}
