// Never run: the type checker is the test.
import {
  contains,
  evaluate,
  fe,
  type Result,
  tool,
  useCassette,
  withCassette,
  withMetrics,
} from 'frozen-eval'
import { frozenEval } from 'frozen-eval/plugin'
import { expect, expectTypeOf, test } from 'vitest'

const scored = withMetrics(contains('a'))

test(
  'context',
  scored(({ task }) => void expectTypeOf(task.name).toEqualTypeOf<string>()),
)
test.each([['a', 1] as [string, number]])(
  'each',
  scored((text, count) => {
    expectTypeOf([text, count] as const).toEqualTypeOf<readonly [string, number]>()
  }),
)
test.for([{ id: 1 }])(
  'for',
  scored(
    withCassette()((row, { task }) => {
      expectTypeOf(row).toEqualTypeOf<{ id: number }>()
      expectTypeOf(task.name).toBeString()
    }),
  ),
)
test.extend<{ db: Map<string, Date> }>({ db: new Map() })(
  'extend',
  withCassette()(
    scored(({ db }) => {
      expectTypeOf(db).toEqualTypeOf<Map<string, Date>>()
    }),
  ),
)

expectTypeOf(useCassette('a.json', async () => 1)).toEqualTypeOf<Promise<number>>()
expectTypeOf(tool('find', async (id: number) => [id])).toEqualTypeOf<
  (id: number) => Promise<number[]>
>()
expectTypeOf(fe.score('a')).toEqualTypeOf<Promise<Result>>()
expectTypeOf(evaluate([contains('a')], 'a')).toEqualTypeOf<Promise<Result>>()
expectTypeOf(fe.run().costUsd).toEqualTypeOf<number | undefined>()

// @ts-expect-error no such mode
withCassette({ mode: 'record' })
// @ts-expect-error a project has no path
frozenEval({ path: 'a.json' })
// @ts-expect-error a factory is not a metric
withMetrics(contains)
// @ts-expect-error no such sample field
void expect('a').toPassMetrics([contains('a')], { answer: 'a' })
