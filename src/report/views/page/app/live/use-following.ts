import { useEffect, useState } from 'preact/hooks'
import type { Packed } from '../../data.js'
import type { Pulse } from '../../live.js'
import { type Store, storeOf } from '../store.js'
import { ask } from './ask.js'

interface Following {
  store?: Store
  pulse?: Pulse
  lost?: string
}

const everyMs = 500

/** Polls, since a stream for each tab would use up the six connections that labels need too. */
export function useFollowing(first: Store | undefined, live: boolean): Following {
  const [now, setNow] = useState<Following>({ store: first })
  useEffect(() => {
    if (!live) return
    let known = now
    let version = Number(document.getElementById('app')?.dataset.live)
    const poll = async (): Promise<void> => {
      const before = known
      try {
        const pulse = await ask<Pulse>('/pulse')
        const store = pulse.version === version ? known.store : storeOf(await ask<Packed>('/data'))
        version = pulse.version
        known = { store, pulse }
        document.title = `frozen-eval${store ? `: ${store.report.passed ? 'Passed' : 'Failed'}` : ''}`
      } catch (error) {
        known = { ...known, lost: (error as Error).message }
      }
      const told = ({ pulse, lost }: Following): string => JSON.stringify([pulse, lost])
      if (told(known) !== told(before)) setNow(known)
      setTimeout(poll, everyMs)
    }
    poll()
  }, [])
  return now
}
