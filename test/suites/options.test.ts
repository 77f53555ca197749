import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exactMatch } from '../../src/metrics/text/index.js'
import { casesOf } from '../../src/vitest/suite/cases.js'
import { givenLabel } from '../../src/vitest/suite/labels.js'
import { settingsOf } from '../../src/vitest/suite/options.js'
import { checkout, project } from '../support/project.js'

const good = { data: [{ id: 1, expected: 'a' }], task: () => 'a', metrics: [exactMatch()] }
const cases = async (more) => casesOf(settingsOf('s', { ...good, ...more }))

test.for([
  [{ requires: {} }, 'unknown option "requires"'],
  [{ require: { passRate: 80 } }, 'from 0 to 1'],
  [{ require: { means: {} } }, 'means'],
  [{ require: { macroF1: 0.5 } }, 'needs labels'],
  [{ metrics: [] }, 'one at least'],
  [{ metrics: [exactMatch] }, 'Call it'],
  [{ variants: ['a'] }, 'variants by name'],
  [{ variants: {} }, 'variants is empty'],
  [{ concurrency: 0 }, 'concurrency'],
  [{ cassette: { path: 'a.json' } }, 'takes no path'],
  [{ data: [] }, 'data has no rows'],
  [{ data: async () => undefined }, 'must resolve to an array'],
  [{ data: ['text'] }, 'row 1 is not an object'],
  [{ data: [{ id: 1 }, { id: '1' }] }, 'rows 1 and 2 both have the id "1"'],
  [{ data: [{ metric: exactMatch() }] }, 'go under "metrics"'],
  [
    { groupBy: 'topic' },
    'no row has the column "topic" to group by. The columns are: id, expected',
  ],
  [{ labels: ['b', 'c'] }, 'the row "1" expects "a", and must expect one of the labels: b, c'],
  [{ labels: ['a', 'a'] }, '"a" twice'],
])('%j is refused', async ([options, message]) => {
  await expect(cases(options)).rejects.toThrow(message)
})

test('a row with no id is known by its content, wherever it stands', async () => {
  const ids = async (...inputs) =>
    (await cases({ data: inputs.map((input) => ({ input })) })).map(({ id }) => id)
  const [a, b] = await ids('a', 'b')
  expect(await ids('c', 'b', 'a', 'a')).toEqual([expect.any(String), b, a, `${a}-2`])
})

test("an answer's case counts against its label only where exactMatch failed it", () => {
  const given = (output, status) =>
    givenLabel(['a', '0'], 'a', output, [{ name: 'exactMatch', status }])
  expect([given(' A\n', 'passed'), given(' A\n', 'failed')]).toEqual(['a', null])
  expect([given({ label: 'a' }), given(0), given('a or b'), given(undefined)]).toEqual([
    'a',
    '0',
    null,
    null,
  ])
})

test('rows and variants keep their types', () => {
  const { dir } = project({
    'types.ts': `
      import { evalSuite, exactMatch, loadDataset } from 'frozen-eval'
      import { expectTypeOf } from 'vitest'
      const metrics = [exactMatch()]
      const data = [{ input: 'q', level: 1 }]
      evalSuite('a', { data, metrics, groupBy: ['level'], variants: { x: { model: 'm' }, y: { model: 'n', effort: 2 } },
        task(row, variant) {
          expectTypeOf(row).toEqualTypeOf<{ input: string; level: number }>()
          expectTypeOf(variant.model).toEqualTypeOf<string>()
          expectTypeOf(variant.effort).toEqualTypeOf<number | undefined>()
        } })
      evalSuite('b', { data: async () => data, metrics,
        task(row, variant) {
          expectTypeOf(row.level).toEqualTypeOf<number>()
          expectTypeOf(variant).toEqualTypeOf<undefined>()
        } })
      evalSuite('c', { data: loadDataset('a.csv'), metrics, groupBy: 'any', task: (row) => row.input })
      // @ts-expect-error: no such column
      evalSuite('d', { data, metrics, groupBy: 'topic', task: () => '' })
      // @ts-expect-error: the rows lack what the task needs
      evalSuite('e', { data, metrics, task: (row: { input: string; level: number; more: 1 }) => row })`,
    'tsconfig.json': JSON.stringify({
      extends: join(checkout, 'tsconfig.json'),
      compilerOptions: {
        rootDir: checkout,
        paths: { 'frozen-eval': [join(checkout, 'src/index.ts')] },
      },
      include: ['types.ts'],
    }),
  })
  const tsc = spawnSync(join(checkout, 'node_modules/.bin/tsc'), { cwd: dir, encoding: 'utf8' })
  expect([tsc.stdout, tsc.status]).toEqual(['', 0])
})
