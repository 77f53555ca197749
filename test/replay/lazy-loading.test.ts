import { expect, test } from 'vitest'
import { model } from '../support/model.js'
import { allowRegister, project } from '../support/project.js'
import { app } from '../support/suite.js'

test("a replay loads no judge's SDK, price table or metric's dependency", async () => {
  const server = await model()
  const repo = project({
    'agent.js': app().replaceAll(/: string|: Promise<string>| as any/g, ''),
    'hook.js': `import { appendFileSync } from 'node:fs'
      export function resolve(name, context, next) {
        if (/^(?!node:|file:|frozen-eval)[@a-z]/.test(name)) appendFileSync('loaded.txt', name + ' ')
        return next(name, context)
      }`,
    'run.js': `import { createRequire, register } from 'node:module'
      register('./hook.js', import.meta.url)
      const { correctness, costUnder, evaluate, useCassette } = await import('frozen-eval')
      const { ask } = await import('./agent.js')
      const score = async () => evaluate([correctness(), costUnder(1)], await ask('a'), { input: 'a', expected: 'a' })
      console.log((await useCassette('run.json', score)).passed)
      console.error(Object.keys(createRequire(import.meta.url).cache).join(' '))`,
  })
  const loaded = async (env) => {
    repo.write({ 'loaded.txt': '' })
    const { stdout, stderr } = await repo.node([allowRegister, 'run.js'], env)
    expect(stdout).toBe('true\n')
    return (repo.read('loaded.txt') + stderr).trim()
  }
  expect(await loaded(server.env)).toMatch(/openai .*genai-prices/)
  expect(await loaded({ ...server.offline, CI: 'true' })).toBe('')
})
