// Made-up recordings of one suite, in the form that the gate reads.

export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b9)
  return () => {
    state = (state + 0x6d2b79f5) | 0
    let t = Math.imul(state ^ (state >>> 15), state | 1)
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61)
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32
  }
}

const normal = (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random())

/** A row's score, given the metric's mean and the row's place among the others, from easy (0) to hard (1). */
const draws = {
  independent: (mean, _, random) => Number(random() < mean),
  // Some rows nearly always pass, and a few mostly fail. Over all rows the mean is the same.
  difficulty: (mean, hardness, random) => Number(random() < 1 - hardness ** (mean / (1 - mean))),
  // Anywhere from 0 to 1, with a long tail of low scores.
  graded: (mean, _, random) => random() ** ((1 - mean) / mean),
}

/**
 * Two recordings of a suite: `{ results, base }`. `harm(row)` may give the second one's `mean` of the
 * first metric, its share of rows that call a `tool`, or a factor on its `tokens`.
 */
export function simulate(random, options) {
  const {
    rows,
    metrics = 6,
    groups = 8,
    kind = 'independent',
    mean = 0.85,
    trials = 1,
    harm,
  } = options
  const hardness = Array.from({ length: rows }, random)
  const runOf = (i, trial, changed = {}) => {
    const tokens = Math.round(300 * (changed.tokens ?? 1) * Math.exp(0.8 * normal(random)))
    const records = Array.from({ length: metrics }, (_, m) => {
      const score = draws[kind]((m === 0 ? changed.mean : undefined) ?? mean, hardness[i], random)
      return {
        name: `m${m}`,
        score,
        status: score >= 0.5 ? 'passed' : 'failed',
        threshold: 0.5,
        reason: '',
      }
    })
    const tools = [random() < (changed.tool ?? 0.9) && 'search', random() < 0.4 && 'lookup']
    return {
      cassette: `__cassettes__/a.test.ts/row-${i}-00000000${trial > 1 ? `.trial-${trial}` : ''}.json`,
      trial,
      calls: { recorded: 1 },
      metrics: records,
      usage: { inputTokens: 50, outputTokens: tokens },
      costUsd: (50 + 4 * tokens) / 1e6,
      durationMs: 1000 * Math.exp(0.5 * normal(random)),
      tools: [tools.filter(Boolean)],
      conversation: [],
      spans: [{ kind: 'llm', name: 'model' }],
    }
  }
  const passes = (run) => run.metrics.every(({ status }) => status === 'passed')
  const cassettes = new Map()
  const tests = hardness.map((_, i) => {
    const group = groups > 0 ? i % groups : undefined
    const titles = ['suite', `row ${i}`]
    const runs = Array.from({ length: trials }, (_, t) => {
      const old = runOf(i, t + 1)
      const scores = Object.fromEntries(old.metrics.map(({ name, score }) => [name, score]))
      cassettes.set(old.cassette, { ...old, test: titles.join(' > '), scores, passed: passes(old) })
      return runOf(i, t + 1, harm?.({ group }))
    })
    const passed = runs.filter(passes).length
    return {
      id: `row ${i}`,
      file: 'a.test.ts',
      titles,
      status: passed === trials ? 'passed' : 'failed',
      tolerated: passed === trials ? undefined : 'It failed.',
      trials: trials > 1 ? { passed, count: trials, required: 1 } : undefined,
      errors: [],
      runs,
      row: {
        suite: 'suite',
        id: `row ${i}`,
        groups: groups > 0 ? { topic: `g${group}` } : undefined,
      },
    }
  })
  return {
    results: { complete: true, errors: [], files: [], tests },
    base: { name: 'main', baseline: [], cassettes },
  }
}

/** The share of `runs` seeded simulations whose verdict `counts`. */
export function shareOf(
  { judgeRun, defaultLimits },
  runs,
  options,
  counts = ({ passed }) => !passed,
) {
  let found = 0
  for (let seed = 0; seed < runs; seed++) {
    const { results, base } = simulate(seeded(seed), options)
    found += Number(counts(judgeRun(results, base, '.', defaultLimits).verdict))
  }
  return found / runs
}
