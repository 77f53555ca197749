import { expect, test } from 'vitest'
import { pluginConfig, project } from '../support/project.js'
import { serve } from '../support/server.js'

test('a swallowed miss that makes a file skip all its tests fails that file', async () => {
  const server = await serve(() => ({}))
  const repo = project({
    'vitest.config.ts': pluginConfig(`{ hermetic: true, recordHosts: ['127.0.0.1'] }`),
    'probe.test.ts': `
      import { test } from 'vitest'
      const up = await fetch('${server.url}/health').then(({ ok }) => ok, () => false)
      test.runIf(up)('answers', () => {})`,
    'skipped.test.ts': `import { test } from 'vitest'; test.skip('later', () => {})`,
  })
  const { code, output } = await repo.vitest([], { CI: 'true' })
  expect([code, server.requests.length], output).toEqual([1, 0])
  expect(output).toMatch(/FAIL +probe\.test\.ts[\s\S]*\/health/)
  expect(output).toContain('Failed Suites 1')
})
