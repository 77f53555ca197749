import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { bleu, chrf, evaluate, levenshtein, rouge, tokenF1 } from '../../src/index.js'
import { stem } from '../../src/metrics/text/porter.js'
import { isUnspaced } from '../../src/metrics/text/tokens.js'
import { corpus } from './corpus.js'

const lines = (name) => readFileSync(corpus('reference', name), 'utf8').trimEnd().split('\n')
const pairs = lines('text-metrics.jsonl').map((line) => JSON.parse(line))

test.for(pairs)('$id', async (pair) => {
  const { candidate, reference } = pair
  const result = async (metric) =>
    (await evaluate(metric, candidate, { expected: reference })).metrics[0]
  // The one difference on purpose: the same text scores 1, even with no n-gram to count.
  const agrees = async (metric, wanted) =>
    expect((await result(metric)).score, metric.name).toBeCloseTo(
      candidate === reference ? 1 : wanted,
      9,
    )
  for (const variant of pair.ascii ? Object.keys(pair.rouge) : []) {
    await agrees(rouge({ variant }), pair.rouge[variant].f)
    await agrees(rouge({ variant, stem: true }), pair.rougeStemmed[variant].f)
  }
  await agrees(bleu({ tokenize: '13a' }), pair.bleu / 100)
  await agrees(chrf(), pair.chrf / 100)
  await agrees(chrf({ wordOrder: 2 }), pair.chrfPlusPlus / 100)
  expect((await result(levenshtein())).details.distance).toBe(pair.levenshtein)
  if (isUnspaced(reference)) return
  await agrees(bleu(), pair.bleu / 100)
  await agrees(tokenF1(), pair.squad.f1)
})

test("every stem is NLTK's", () => {
  const rows = lines('stems.tsv')
    .slice(1)
    .map((line) => line.split('\t'))
  expect(rows.filter(([word, wanted]) => stem(word) !== wanted)).toEqual([])
})
