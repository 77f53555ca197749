import { join } from 'node:path'
import { expect, test } from 'vitest'
import { model } from '../support/model.js'
import { inNewProcess } from '../support/programs.js'
import { installedPackage, pluginConfig, project } from '../support/project.js'
import { app } from '../support/suite.js'

const suite = `
  import { containsNone, evalSuite } from 'frozen-eval'
  import { ask } from '../../packages/ai/src/agent'
  evalSuite('s', {
    data: Array.from({ length: 20 }, (_, id) => ({ id: 'r' + id, input: 'q' + id })),
    task: ({ input }) => ask(input),
    metrics: containsNone(['WRONG']),
    require: { passRate: 0 },
  })`

test('the gate sees an edit in a package that the tests import, and follows an app that moved', async () => {
  const server = await model((text, { text: request }) =>
    request.includes('WRONG') ? 'WRONG' : text,
  )
  const repo = project({
    'apps/web/package.json': '{ "type": "module" }',
    'apps/web/vitest.config.ts': pluginConfig('', "setupFiles: ['../../setup.js']"),
    'setup.js': '',
    'apps/web/a.test.ts': suite,
    'packages/ai/package.json': '{ "type": "module" }',
    'packages/ai/src/agent.ts': app(),
    'packages/ai/prompt.txt': '',
    'packages/other/index.ts': '',
  })
  const run = (folder) => repo.vitestAlone(['--root', folder, '-u'], server.env)
  const gate = (folder) =>
    inNewProcess([join(installedPackage(), 'dist/cli.js'), 'gate', '--base', 'main'], {
      cwd: join(repo.dir, folder),
      env: process.env,
    })
  repo.git('init', '-qb', 'main')
  repo.git('commit', '--allow-empty', '-qm', 'start')
  await run('apps/web')
  repo.git('add', '-A')
  repo.git('commit', '-qm', 'record')
  repo.git('checkout', '-qb', 'feature')
  await run('apps/web')
  repo.write({ 'packages/other/index.ts': '// edited' })
  expect(await gate('apps/web')).toMatchObject({ code: 0 })
  repo.write({ 'setup.js': '// edited' })
  expect((await gate('apps/web')).output).toContain('../../setup.js changed after')
  repo.write({ 'setup.js': '', 'packages/ai/prompt.txt': 'edited' })
  expect((await gate('apps/web')).output).toContain('../../packages/ai/prompt.txt changed after')

  repo.git('mv', 'apps/web', 'apps/site')
  repo.write({ 'packages/ai/src/agent.ts': app('WRONG') })
  await run('apps/site')
  expect(await gate('apps/site')).toMatchObject({
    code: 1,
    output: expect.stringContaining('fell from 1.00 to 0.00'),
  })
})
