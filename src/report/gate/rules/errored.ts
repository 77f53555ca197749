import { metricsOf } from '../../compare/outcome.js'
import { type GateRule, placeOf } from '../rule.js'

/** A metric gave no score, even if its test caught that. */
export const errored: GateRule = {
  name: 'errored',
  check: ({ results }) =>
    results.tests.flatMap((test) => {
      const broken = metricsOf(test).find(({ status }) => status === 'errored')
      if (!broken) return []
      const message = `${broken.name} errored: ${broken.reason}`
      const missed = test.runs.some(({ calls }) => calls.missed)
      const told = results.misses?.find(({ tests }) => tests.includes(test.id))?.message
      return { message: told ?? message, cause: missed ? 'miss' : message, ...placeOf(test) }
    }),
}
