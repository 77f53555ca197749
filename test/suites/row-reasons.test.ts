import { expect, test } from 'vitest'
import { rowReasons } from '../../src/vitest/suite/row-reasons.js'

test('a long reason is cut, but not the command that ends it', () => {
  const long = 'Because. '.repeat(50)
  const [plain, advised] = rowReasons([
    { name: 'a', reason: long },
    { name: 'b', reason: `${long}If so, record it again:  FE_MODE=all npx vitest run a.test.ts` },
  ])
  expect(plain).toHaveLength(306)
  expect(advised).toBe(`  b${plain.slice(3)} record it again: FE_MODE=all npx vitest run a.test.ts`)
})
