import { compared, type GateRule, suitePlace } from '../rule.js'

/** A metric's mean fell: over the plain tests, or over one suite and variant. */
export const score: GateRule = {
  name: 'score',
  check({ plain, suites, limits: { maxRegression } }) {
    const means = [
      ...plain.metrics.map(({ name, paired }) => ({
        name,
        paired,
        place: {},
        why: (paired?.high ?? 0) < 0 && 'which is significant',
      })),
      ...suites.flatMap((suite) =>
        compared(suite.measures, 'score').map(({ name, paired }) => ({
          name,
          paired,
          place: suitePlace(suite),
          why: paired.shift === 'down' && 'more than chance would explain',
        })),
      ),
    ]
    return means.flatMap(({ name, paired, place, why }) => {
      if (!paired) return []
      const reason =
        maxRegression === undefined
          ? why
          : -paired.change > maxRegression + 1e-9 && `more than the ${maxRegression} allowed`
      const fall = `from ${paired.before.toFixed(2)} to ${paired.after.toFixed(2)}`
      return reason ? { message: `${name} fell ${fall}, ${reason}.`, ...place } : []
    })
  },
}
