import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { matching } from '../../src/vitest/test-path.js'
import { installedPackage, project } from '../support/project.js'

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
  expect([run.code, run.stdout], run.output).toEqual([0, expect.stringContaining('1 mocked')])
})

test('init says to move its test when the config does not load', async () => {
  const app = project({ 'vitest.config.ts': "import 'absent'\nexport default {}" })
  const { code, stdout } = await app.cli(['init'])
  expect([code, stdout]).toEqual([0, expect.stringContaining('move first-eval.test.ts there')])
})

test('in a monorepo, init names the packages to set up, and doctor those that are', async () => {
  const app = project({
    'vitest.config.ts': "export default { test: { projects: ['packages/*', '!packages/old'] } }",
    'packages/my api/package.json': '{ "type": "module" }',
    'packages/old/package.json': '{}',
    'packages/web/vitest.config.ts': 'export default {}',
  })
  const plugin = async () =>
    JSON.parse((await app.cli(['doctor', '--json'])).stdout).checks.filter(
      ({ check }) => check === 'plugin',
    )
  const { stdout } = await app.cli(['init'])
  expect(stdout).toMatch(/init in the folder of each .*: packages\/my api, packages\/web\n$/)
  expect(await plugin()).toMatchObject([{ status: 'warning' }])

  const cli = join(installedPackage(), 'dist/cli.js')
  execFileSync(process.execPath, [cli, 'init'], { cwd: join(app.dir, 'packages/my api') })
  expect(await plugin()).toMatchObject([
    { status: 'ok', message: 'frozenEval() is in packages/my api, and not in packages/web.' },
  ])
  const run = await app.vitestAlone([], { CI: 'true' })
  expect([run.code, run.stdout], run.output).toEqual([0, expect.stringContaining('1 mocked')])
})

test.for([
  ["projects: ['a/*.config.ts']", 'add frozenEval({ hermetic: true }) to its plugins: a/vitest'],
  ["projects: ['.', 'a']", 'the top of each file that sets up a project'],
  ["projects: ['a', '{b,c}']", 'the top of each file that sets up a project'],
  ["root: 'a', projects: ['*']", 'the top of each file that sets up a project'],
])('init on %s', async ([options, words]) => {
  const app = project({
    'vitest.config.ts': `export default { test: { ${options} } }`,
    'a/vitest.config.ts': 'export default {}',
  })
  expect((await app.cli(['init'])).stdout).toContain(words)
})
