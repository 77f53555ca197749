import { expect, onTestFinished, test, vi } from 'vitest'
import { rowIds } from '../../src/dataset/ids.js'
import { idsOf } from '../../src/vitest/suite/row-ids.js'
import { agent, imports, model } from '../support/model.js'
import { pluginConfig, project } from '../support/project.js'

const loaded = (value) => ({ id: rowIds([{ value, line: 1 }], 'a.csv')[0], ...value })
const redact = [/card \d+/]

test('an id shows nothing that redact names, and is otherwise as it was', () => {
  const [early, late] = [
    { input: 'card 4111 was declined' },
    { input: `${'word '.repeat(9)}card 4111` },
  ]
  const [id] = idsOf('s', [early], { redact })
  expect(id).toMatch(/^redacted-was-declined-[\da-f]{10}$/)
  expect(idsOf('s', [loaded(early)], { redact })).toEqual([id])
  expect(idsOf('s', [late], { redact })).toEqual([loaded(late).id])
  expect(idsOf('s', [{ ...early, id: 'mine-0123456789' }], { redact })).toEqual(['mine-0123456789'])
})

test('nor once the row is reshaped', () => {
  const [secret, plain] = ['card 4111 was declined', 'Where is it?'].map((input) => ({
    id: loaded({ input }).id,
    input: [{ role: 'user', content: `Customer says: ${input} (card 9)` }],
  }))
  expect(idsOf('s', [secret, plain], { redact })).toEqual([
    expect.not.stringContaining('4111'),
    plain.id,
  ])
})

test("an id is the same whatever a placeholder's value is", () => {
  const ids = ['ac1111222233', 'ac9999888877'].map((ACCOUNT) =>
    idsOf('s', [{ input: `Close ${ACCOUNT}` }, { input: 'Close it', owner: 'ac1111222233' }], {
      placeholders: { ACCOUNT },
    }),
  )
  expect(ids[0]).toEqual(ids[1])
  expect(ids[0][0]).toMatch(/^close-account-/)
})

test("a row that starts with a variable's secret needs an id", () => {
  onTestFinished(() => void vi.unstubAllEnvs())
  vi.stubEnv('SHOP_TOKEN', 'Bq2xK2mP9vL4nR7tW1y')
  const row = { input: 'Is Bq2xK2mP9vL4nR7tW1y valid?' }
  expect(() => idsOf('s', [row], {})).toThrow(/value of SHOP_TOKEN.*Give the row an id/)
  vi.stubEnv('PROJECT_KEY', 'SUPPORT-EU')
  expect(idsOf('s', [{ input: 'SUPPORT-EU is down' }], {})[0]).toMatch(/^support-eu/)
  expect(idsOf('s', [{ ...row, id: 'valid' }], {})).toEqual(['valid'])
})

test('nor does a group, in any file or in the summary', async () => {
  const app = project({
    'vitest.config.ts': pluginConfig('{ redact: [/card \\d+/] }'),
    'agent.ts': agent(),
    'a.test.ts': `${imports}
      lib.evalSuite('s', {
        data: [1, 2].map((n) => ({ input: 'card 4111' + n + ' was declined', by: 'card 4111' + n })),
        groupBy: 'by',
        task: ({ input }) => ask(input),
        metrics: contains('declined'),
      })`,
  })
  const { code, output } = await app.vitest([], (await model()).env)
  const files = ['.frozen-eval/results.json', ...app.cassettes()]
  expect([code, files.length], output).toEqual([0, 3])
  expect(output + files + files.map(app.read)).not.toMatch(/card.4111/)
})
