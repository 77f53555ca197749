import { expect, test } from 'vitest'
import { apiKey } from '../support/model.js'
import { resultsOf } from '../support/outcomes.js'
import { project } from '../support/project.js'
import { agent, agentTests, model } from './fallback-agent.js'

const [some, all] = ['[429, 500]', "[429, 500, 'tool-error']"]
const [mini, large] = ['gpt-4o-mini', 'gpt-4o']

test('calls made only after a fault are recorded once, replayed, kept and pruned', async () => {
  const server = await model()
  const app = project({ 'agent.ts': agent })
  const online = { OPENAI_BASE_URL: `${server.url}/v1`, OPENAI_API_KEY: apiKey }
  const run = async (tests, args = [], env = {}) => {
    app.write({ 'a.test.ts': agentTests(...tests) })
    const { output } = await app.vitest(args, { ...online, ...env })
    const states = resultsOf(app).tests.map(({ status, failure }) => failure ?? status)
    return { output, states, paid: server.requests.splice(0).map(({ json }) => json.model) }
  }
  const states = ['passed', 'passed']

  // Recording from nothing pays once for each clean call, and once for each fallback.
  const first = await run([some, some])
  expect(first.states, first.output).toEqual(states)
  expect(first.paid).toEqual([mini, mini, large, large, mini, mini, large, large])
  expect(first.output).toContain('Calls: 0 replayed, 6 recorded')
  expect(first.output).toContain('4 of 4 cases passed, 2 recorded after a fault')
  const [order, edited] = resultsOf(app).tests.map(({ runs }) => runs[0].cassette)
  const faultsOf = (file) => file.replace(/json$/, 'faults.json')
  const clean = [order, edited].map(app.read)
  expect(clean.join()).not.toContain('"gpt-4o"')

  // A new fault is a miss in CI, though the app swallows it.
  const missed = await run([all, some], [], { CI: 'true' })
  expect(missed).toMatchObject({ states: ['miss', 'passed'], paid: [] })
  expect(missed.output).toMatch(/call 2, tool-error \(lookup\)\n\s+No recording matches/)
  expect(missed.output).toContain('Record it:  npx vitest run a.test.ts -t "order" -u')
  expect(resultsOf(app).tests[0].runs).toMatchObject([{ calls: { replayed: 3 } }])

  // Locally it records what is new, while an edit to a fallback is a change like any other.
  const changed = await run([all, some, 'Be kind.'])
  expect(changed).toMatchObject({ states: ['passed', 'miss'], paid: [mini] })
  expect(changed.output).toContain('+ Be kind.')
  const recorded = app.read(faultsOf(order))
  expect(recorded).toContain('The tool lookup is unavailable.')
  expect(recorded).not.toMatch(/withFaults|sk-proj/)

  // -u replaces the edited fallback's recordings, and drops none of a test that has `at`.
  const updated = await run(['[429], { at: 3 }', some, 'Be kind.'], ['-u'])
  expect(updated).toMatchObject({ states, paid: [large, large] })
  expect(app.read(faultsOf(edited))).not.toContain('Be brief.')

  app.git('init', '-b', 'main')
  app.git('add', '-A')
  app.git('commit', '-m', 'Record')
  const ci = await run([all, some, 'Be kind.'], [], { CI: 'true' })
  expect(ci).toMatchObject({ states, paid: [] })
  expect(ci.output).not.toMatch(/Unused|not made/)
  const files = [order, edited, faultsOf(order), 'ran.txt']
  expect(files.map(app.read)).toEqual([...clean, recorded, 'xx'])
  const gate = await app.cli(['gate', '--base', 'main'])
  expect(gate.code, gate.output).toBe(0)
  expect(gate.output).not.toMatch(/removed|no longer|gpt-4o\b(?!-)/i)

  // All is recorded again, and prune takes only the file of the test that no longer has faults.
  const again = await run([all], [], { FE_MODE: 'all' })
  expect([again.states, again.paid.length]).toEqual([states, 5 + 2])
  expect(JSON.parse(app.read(faultsOf(order))).spans).toHaveLength(3)
  await app.cli(['prune'])
  expect(app.cassettes()).toEqual([edited, order, faultsOf(order)].sort())
})
