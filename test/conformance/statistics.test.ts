import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import * as lib from '../../src/index.js'
import { confusionOf, kappaOf } from '../../src/stats/agreement.js'
import { correlation } from '../../src/stats/correlation.js'
import { corpus } from './corpus.js'

const text = (name) => readFileSync(corpus('reference', name), 'utf8')
const rowsOf = (name) =>
  text(name)
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))
const estimators = { passAtK: lib.passAtK, passHatK: lib.passHatK }
const cases = JSON.parse(text('statistics.json'))

function agrees(found, wanted, names) {
  for (const name of names.filter((one) => one in wanted)) {
    if (wanted[name] === null) expect(found[name], name).toBeUndefined()
    else if ((name === 'p' || name === 't') && wanted[name])
      expect(found[name] / wanted[name], name).toBeCloseTo(1, 8)
    else expect(found[name], name).toBeCloseTo(wanted[name], 8)
  }
}

test.for(cases.wilson)('$id', (row) => {
  agrees(lib.wilson(row.successes, row.n, row.confidence), row, ['low', 'high'])
})

test.for(cases.mcnemar)('$id', (row) => {
  const a = [true, ...Array(row.onlyA).fill(true), ...Array(row.onlyB).fill(false)]
  const b = a.map((passed, i) => i === 0 || !passed)
  agrees(lib.compare(a, b).mcnemar, row, ['onlyA', 'onlyB', 'p'])
})

test.for(cases.pairedT)('$id', (row) => {
  const found = lib.compare(row.a, row.b, { confidence: row.confidence })
  agrees(found, row, ['meanDifference', 't', 'df', 'p', 'low', 'high'])
})

test.for(cases.cohenKappa)('$id', (row) => {
  const confusion = confusionOf(row.a, row.b)
  const [kappa, linear, quadratic] = [0, 1, 2].map((power) => kappaOf(confusion, power))
  agrees({ kappa, linear, quadratic }, row, ['kappa', 'linear', 'quadratic'])
})

const correlations = ['pearson', 'spearman', 'kendallTauB']
test.for(cases.correlation)('$id', (row) => agrees(correlation(row.a, row.b), row, correlations))

test.for(cases.passK)('$id', (row) => {
  for (const name of ['passAtK', 'passHatK'])
    expect(estimators[name](row.n, row.correct, row.k)).toBeCloseTo(row[name], 9)
})

test.for(cases.passKSuite)('$id', (row) => {
  for (const name of ['passAtK', 'passHatK']) {
    row[name].forEach((wanted, i) => {
      const total = row.correct.reduce(
        (sum, passed) => sum + estimators[name](row.n, passed, i + 1),
        0,
      )
      expect(total / row.correct.length).toBeCloseTo(wanted, 9)
    })
  }
})

test.for(cases.ranking)('$id', async (row) => {
  const { k, relevance, missed } = row
  const metrics = {
    ndcgAtK: lib.ndcg({ k }),
    ndcgAtKExponential: lib.ndcg({ k, gain: 'exponential' }),
    precisionAtK: lib.precisionAtK(k),
    recallAtK: lib.recallAtK(k),
    reciprocalRank: lib.mrr(),
  }
  const expected = Object.fromEntries([...relevance, ...missed].map((grade, i) => [`d${i}`, grade]))
  for (const [name, metric] of Object.entries(metrics)) {
    const { score } = await lib.evaluate(
      metric,
      relevance.map((_, i) => `d${i}`),
      { expected },
    )
    expect(score, name).toBeCloseTo(row[name], 9)
  }
})

const llmbar = rowsOf('labelled/llmbar.jsonl')
test.for(JSON.parse(text('labelled/llmbar-figures.json')).figures)(
  'LLMBar $subset, $judge',
  (figure) => {
    const rows = llmbar
      .filter(({ subset }) => subset === figure.subset)
      .map(({ label, verdicts }) => ({
        human: label,
        judge: verdicts[figure.judge][0],
        swapped: verdicts[figure.judge][1],
      }))
    const wanted = { ...figure, count: figure.n, kappa: figure.kappaOriginal }
    agrees(lib.calibrate(rows), wanted, ['count', 'accuracy', 'positionalAgreement', 'kappa'])
  },
)

const unieval = rowsOf('labelled/unieval.jsonl')
test.for(JSON.parse(text('labelled/unieval-figures.json')).figures)(
  'UniEval $set, $dimension',
  (figure) => {
    const rows = unieval
      .filter(({ set }) => set === figure.set)
      .map(({ human, judge }) => ({
        human: human[figure.dimension],
        judge: judge[figure.dimension],
      }))
    agrees(lib.calibrate(rows), figure, correlations)
  },
)
