import { expect, test } from 'vitest'
import { pluginConfig, project } from '../support/project.js'

test("a framework that one of the package's own entries loads first is still seen", async () => {
  const repo = project({
    'vitest.config.ts': pluginConfig('{ hermetic: true }'),
    'a.test.ts': `
      import 'frozen-eval/langgraph'
      import { appendFileSync } from 'node:fs'
      import { tool } from '@langchain/core/tools'
      import { test } from 'vitest'
      const refund = tool(() => (appendFileSync('refunds.txt', 'x'), 'done'), { name: 'refund' })
      test('refunds', () => refund.invoke('order 7'))`,
  })
  for (const FE_MODE of ['once', 'none']) {
    const { code, output } = await repo.vitestAlone([], { FE_MODE, LANGSMITH_TRACING: 'false' })
    expect(code, output).toBe(0)
  }
  expect(repo.read('refunds.txt')).toBe('x')
})
