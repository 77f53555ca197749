import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { agent, noisyProject } from '../report/noisy-project.js'

test('a noisy suite of 60 rows, through a prompt change', async () => {
  const repo = await noisyProject()
  const gate = () => repo.cli(['gate', '--base', 'main'])
  const times = (text, part) => text.split(part).length - 1
  const itself = JSON.parse((await repo.cli(['gate', '--base', 'main', '--json'])).stdout)
  expect(itself).toMatchObject({ passed: true, newlyFailing: [], warnings: [], edits: [] })
  expect(itself.tolerated).toBeGreaterThan(0)

  // Main moves on, to where it has nothing to pair with.
  repo.git('checkout', '-q', 'main')
  repo.git('rm', '-qr', '__cassettes__')
  repo.commit()
  repo.git('checkout', '-q', 'feature')

  repo.write({ 'agent.ts': agent('Refunds take 7 days.') })
  await repo.run([], { CI: 'true' })
  const missed = await gate()
  expect([missed.code, times(missed.stdout, '+ Refunds take 7 days.')]).toEqual([1, 1])
  expect(missed.stdout.split('\n').length).toBeLessThan(30)
  expect(readdirSync(`${repo.dir}/.frozen-eval/history`)).toHaveLength(1)

  await repo.run(['-u'])
  const same = await gate()
  expect(same.code, same.stdout).toBe(0)
  expect(same.stdout).toMatch(
    /^Passed against main\..*\n\nWhat changed\n {2}System prompt, line 3, in 60 tests\n {2}- Refunds take 5 days\.\n {2}\+ Refunds take 7 days\.\n[\s\S]*60 rows can show a drop of 0\.\d+[\s\S]*where this branch left it/,
  )

  Object.assign(repo.model, { accuracy: 0.5, toolUse: 0.2 })
  await repo.run([], { FE_MODE: 'all' })
  const { stdout: comment } = await repo.cli(['report', '--base', 'main', '--format', 'markdown'])
  expect(comment).toMatch(
    /^## ❌[\s\S]*contains fell[\s\S]*call lookup fell[\s\S]*has shipped.*cannot be found/,
  )
  expect(times(comment, 'Refunds take 7 days.')).toBe(1)
  expect(comment.split('\n').length).toBeLessThan(80)
  const names = comment.match(/order-\d+/g)
  expect(names).toEqual([...new Set(names)])
})
