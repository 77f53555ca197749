import { expect, test } from 'vitest'
import { matching } from '../../src/vitest/test-path.js'
import { project } from '../support/project.js'

test.for([
  ['**/*.{test,spec}.?(c|m)[jt]s?(x)', 'a.test.ts'],
  ['src/**/*.spec.{js,ts}', 'src/a.spec.ts'],
  ['{src,lib}/**/__tests__/*.@(js|ts)', 'src/__tests__/a.ts'],
  ['tests/**', 'tests/a.test.ts'],
  ['packages/*/test/*.test.ts', undefined],
  ['src/one.test.ts', undefined],
  ['!src/*.test.ts', undefined],
])('a new test for %s is %s', ([glob, path]) => expect(matching(glob, 'a')).toBe(path))

test('init writes its test where the config looks, in the language that it looks for', async () => {
  const app = project({
    'vitest.config.ts': `const include = ['unit/**/*.spec.js']
export default { test: { dir: 'checks', include } }`,
  })
  expect((await app.cli(['init'])).stdout).toContain('Wrote checks/unit/first-eval.spec.js.\nNext')
  const run = await app.vitest([], { CI: 'true' })
  expect([run.code, run.stdout]).toEqual([0, expect.stringContaining('1 mocked')])
})

test('init says to move its test when the config does not load', async () => {
  const app = project({ 'vitest.config.ts': "import 'absent'\nexport default {}" })
  const { code, stdout } = await app.cli(['init'])
  expect([code, stdout]).toEqual([0, expect.stringContaining('move first-eval.test.ts there')])
})
