import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { bestAssignment } from '../../src/stats/assignment.js'
import { corpus } from './corpus.js'

const { assignment } = JSON.parse(readFileSync(corpus('reference', 'statistics.json'), 'utf8'))

test.for(assignment)('$id', ({ matrix, maximize, total, pairs, unique }) => {
  const found = bestAssignment(matrix.map((row) => row.map((cell) => (maximize ? cell : -cell))))
  expect(found.reduce((sum, [i, j]) => sum + matrix[i][j], 0)).toBeCloseTo(total, 9)
  expect(found).toHaveLength(pairs.length)
  if (unique) expect(found).toEqual(pairs)
})
