import { expect, test } from 'vitest'
import { pluginConfig, project } from '../support/project.js'

const app = `
  import { appendFileSync } from 'node:fs'
  import { tool } from '@langchain/core/tools'
  export const refund = tool(() => (appendFileSync('refunds.txt', 'x'), 'done'), { name: 'refund' })`

const refunds = `
  import { test } from 'vitest'
  import { refund } from './app'
  test('refunds', () => refund.invoke('order 7'))`

const hermetic = (test) => pluginConfig('{ hermetic: true }', test)

test.for([
  [
    "by one of the package's own entries",
    { 'vitest.config.ts': hermetic(), 'a.test.ts': `import 'frozen-eval/langgraph'\n${refunds}` },
  ],
  [
    'by a setup file, where those are to run side by side',
    {
      'vitest.config.ts': hermetic("setupFiles: ['app.ts'], sequence: { setupFiles: 'parallel' }"),
    },
  ],
])('a framework is seen when it is loaded first %s', async ([, files]) => {
  const repo = project({ 'app.ts': app, 'a.test.ts': refunds, ...files })
  for (const FE_MODE of ['once', 'none']) {
    const { code, output } = await repo.vitestAlone([], { FE_MODE, LANGSMITH_TRACING: 'false' })
    expect(code, output).toBe(0)
  }
  expect(repo.read('refunds.txt')).toBe('x')
})
