import { expect, test } from 'vitest'
import { isExample } from '../../src/metrics/judged/examples.js'

test('an example written from the results is known for data and for a clipped text', () => {
  const long = 'a'.repeat(20_000)
  const examples = ['{"n":1}', `${long}…`].map((output) => ({ output, label: 'fail' }))
  const known = (output) => isExample(examples, { output })
  expect([{ n: 1 }, `${long}b`, { n: 2 }, `b${long}`].map(known)).toEqual([
    true,
    true,
    false,
    false,
  ])
})
