import { contains, correctness, fe, withCassette, withMetrics, withPassRate } from 'frozen-eval'
import OpenAI from 'openai'
import { beforeAll, describe, expect, test } from 'vitest'

const client = new OpenAI()

async function ask(content: string): Promise<string> {
  const messages = [{ role: 'user' as const, content }]
  const reply = await client.chat.completions.create({ model: 'gpt-4o-mini', messages })
  return reply.choices[0]?.message.content ?? ''
}

beforeAll(withCassette()(async () => void (await ask('seed'))))

test(
  'judged',
  withMetrics(correctness())(async () => {
    await fe.score(await fe.step('answer', ask)('a'), { input: 'a', expected: 'echo: a' })
    expect(fe.run()).toCostUnder(0.01)
    expect(fe.run()).toMatchRunSnapshot()
  }),
)

test.concurrent.each(['b', 'c'])(
  'each %s',
  withCassette()(async (text) => {
    await expect(await ask(text)).toPassMetrics([contains(`echo: ${text.toLowerCase()}`)])
  }),
)

const withWord = test.extend<{ word: string }>({ word: 'd' })
withWord(
  'fixture',
  withMetrics(contains('echo: D'))(
    withCassette({ trials: 2 })(async ({ word }) => {
      await fe.score(await ask(word.toUpperCase()))
    }),
  ),
)

describe(
  'rows',
  withPassRate(0.5)(() => {
    test.for([{ input: 'good' }, { input: 'bad' }])(
      '$input',
      withMetrics(contains('good'))(async ({ input }) => {
        await fe.score(await ask(input.trim()))
      }),
    )
  }),
)
