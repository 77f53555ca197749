import { readLabels } from '../../report/results/labels.js'
import { cleaner } from '../../report/views/page/build/clean.js'
import { correctedOf } from '../../report/views/page/build/pack.js'
import type { Corrected } from '../../report/views/page/data.js'
import type { Pulse } from '../../report/views/page/live.js'
import { pageOf } from '../../report/views/page/page.js'
import { messageOf } from '../../run/error.js'
import { safe } from '../output.js'
import { type Follower, stampOf } from './follower.js'
import { labelRoutes } from './label-routes.js'
import type { Routes } from './server.js'

export function routesOf(follower: Follower, labels: string): Routes {
  let rates: { stamp?: string; corrected: Corrected[]; problem?: string } = { corrected: [] }
  // Again whenever the labels change, whoever changed them.
  const updateRates = (): void => {
    const stamp = `${follower.version} ${stampOf(labels)}`
    if (stamp === rates.stamp || !follower.results) return
    try {
      rates = { stamp, corrected: cleaner()(correctedOf(follower.results, readLabels(labels))) }
    } catch (error) {
      rates = { stamp, corrected: [], problem: safe(messageOf(error)) }
    }
  }
  return {
    'GET /': () => pageOf(follower.packed, follower),
    'GET /data': () => follower.packed,
    'GET /pulse'(): Pulse {
      updateRates()
      const { version, running, problem = rates.problem } = follower
      return { version, running, problem, corrected: rates.corrected }
    },
    ...labelRoutes(follower, labels),
  }
}
