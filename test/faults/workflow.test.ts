import { expect, test } from 'vitest'
import { apiKey } from '../support/model.js'
import { resultsOf } from '../support/outcomes.js'
import { project } from '../support/project.js'
import { agent, agentTest, model } from './fallback-agent.js'

const all = "[429, 500, 'tool-error']"

test('calls made only after a fault are recorded once, replayed, kept and pruned', async () => {
  const server = await model()
  const app = project({ 'agent.ts': agent(), 'a.test.ts': agentTest() })
  const offline = { OPENAI_BASE_URL: `${server.url}/v1` }
  const run = async (faults, args = [], env = {}) => {
    app.write({ 'a.test.ts': agentTest(faults) })
    const ended = await app.vitest(args, { ...offline, OPENAI_API_KEY: apiKey, ...env })
    return { ...ended, paid: server.requests.splice(0).map(({ json }) => json.model) }
  }
  const afterFaults = () => app.read(app.cassettes().find((name) => name.includes('.faults.')))

  // Recording from nothing pays once for each clean call, and once for each fallback.
  const first = await run('[429, 500]')
  expect(first.code, first.output).toBe(0)
  expect(first.paid).toEqual(['gpt-4o-mini', 'gpt-4o-mini', 'gpt-4o', 'gpt-4o'])
  expect(first.output).toContain('Calls: 0 replayed, 3 recorded')
  expect(first.output).toContain('4 of 4 cases passed, 2 recorded after a fault')
  const cleanFile = app.cassettes().find((name) => !name.includes('.faults.'))
  const clean = app.read(cleanFile)
  expect(clean).not.toContain('"gpt-4o"')

  // A new fault is a miss in CI, though the app swallows it, and records what is new locally.
  const missed = await run(all, [], { CI: 'true' })
  expect(missed).toMatchObject({ code: 1, paid: [] })
  expect(missed.output).toMatch(/call 2, tool-error \(lookup\)\n\s+No recording matches/)
  expect(missed.output).toContain('Record it:  npx vitest run a.test.ts -t "order" -u')
  expect(resultsOf(app).tests[0]).toMatchObject({
    failure: 'miss',
    runs: [{ calls: { replayed: 3 } }],
  })
  expect(await run(all)).toMatchObject({ code: 0, paid: ['gpt-4o-mini'] })
  const recorded = afterFaults()
  expect(recorded).toContain('The tool lookup is unavailable.')
  expect(recorded).not.toMatch(/withFaults|sk-proj/)

  expect(await run('[429], { at: 3 }', ['-u'])).toMatchObject({ code: 0, paid: [] })
  app.git('init', '-b', 'main')
  app.git('add', '-A')
  app.git('commit', '-m', 'Record')
  const ci = await run(all, [], { CI: 'true' })
  expect(ci).toMatchObject({ code: 0, paid: [] })
  expect(ci.output).not.toMatch(/Unused|not made/)
  expect([app.read(cleanFile), afterFaults(), app.read('ran.txt')]).toEqual([clean, recorded, 'x'])
  const gate = await app.cli(['gate', '--base', 'main'])
  expect(gate.code, gate.output).toBe(0)
  expect(gate.output).not.toMatch(/removed|no longer|gpt-4o\b(?!-)/i)
  expect((await app.cli(['prune'])).stdout).toContain('No cassette is unused')

  // An edit to a fallback is a change like any other, and -u replaces its recordings.
  app.write({ 'agent.ts': agent('Be kind.') })
  const changed = await run(all)
  expect(changed).toMatchObject({ code: 1, paid: [] })
  expect(changed.output).toContain('+ Be kind.')
  expect(await run(all, ['-u'])).toMatchObject({ code: 0, paid: ['gpt-4o', 'gpt-4o'] })
  expect(afterFaults()).not.toContain('Be brief.')
  expect(app.read(cleanFile)).toBe(clean)

  const again = await run(all, [], { FE_MODE: 'all' })
  expect([again.code, again.paid.length, JSON.parse(afterFaults()).spans.length]).toEqual([0, 5, 3])

  expect(await run(undefined)).toMatchObject({ code: 0, paid: [] })
  await app.cli(['prune'])
  expect(app.cassettes()).toEqual([cleanFile])
})
