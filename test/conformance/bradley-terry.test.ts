import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { bradleyTerry } from '../../src/stats/bradley-terry.js'
import { corpus } from './corpus.js'

const cases = JSON.parse(readFileSync(corpus('reference', 'statistics.json'), 'utf8')).bradleyTerry

test.for(cases)('$id: $note', ({ wins, logStrength }) => {
  expect(bradleyTerry(wins)).toEqual(logStrength.map((value) => expect.closeTo(value, 6)))
})
