import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { describe, expect, test, vi } from 'vitest'
import { loadRun } from '../../src/cassette/to-run.js'
import { askJudge } from '../../src/judge/ask.js'
import { fields, text } from '../../src/judge/verdict-schema.js'
import { evaluate } from '../../src/metrics/evaluate.js'
import {
  correctness,
  criteria,
  imageFaithfulness,
  judgedMetric,
  relevance,
} from '../../src/metrics/judged/index.js'
import { faithfulness } from '../../src/metrics/rag/index.js'
import { useCassette } from '../../src/replay/session/use-cassette.js'
import { tempPath } from '../support/temp.js'
import { agreeing, judgeServer, png, sample, scoreOf, spyJudge, verdict } from './scripted.js'

const under = (path, mode, ...args) => useCassette({ path, mode }, () => scoreOf(...args))

async function recorded(...args) {
  const path = tempPath()
  expect((await under(path, 'once', ...args)).status).toBe('passed')
  return path
}

function edit(path, change) {
  const cassette = JSON.parse(readFileSync(path, 'utf8'))
  change(cassette.spans.at(-1))
  writeFileSync(path, JSON.stringify(cassette))
}

test.for([
  ['openai', 'OPENAI', 100],
  ['anthropic', 'ANTHROPIC', 150],
])(
  'a verdict of %s is one priced judge span, and replays with no key',
  async ([provider, prefix, inputTokens]) => {
    const server = await judgeServer(agreeing, provider)
    vi.stubEnv(`${prefix}_BASE_URL`, server.base)
    vi.stubEnv(`${prefix}_API_KEY`, 'key-of-the-judge')
    const path = await recorded(correctness())
    const stored = readFileSync(path, 'utf8')
    expect(stored).not.toMatch(/key-of-the-judge|127\.0\.0\.1|You are grading/)
    const { spans, costUsd, judges } = loadRun(path)
    expect(spans).toMatchObject([{ kind: 'judge', name: 'correctness', usage: { inputTokens } }])
    expect(costUsd).toBeUndefined()
    expect(judges.costUsd).toBeGreaterThan(0)

    vi.stubEnv(`${prefix}_API_KEY`, undefined)
    for (const mode of ['none', 'update']) {
      expect(await under(path, mode, correctness())).toMatchObject({
        score: 1,
        reason: 'correct: Fine.',
      })
    }
    expect(server.requests).toHaveLength(1)
    expect(readFileSync(path, 'utf8')).toBe(stored)
  },
)

describe('a verdict', () => {
  const judge = spyJudge()
  const choices = { yes: 1, no: 0 }
  const polite = (options) => criteria('Is polite.', { choices, ...options })

  test.for([
    [
      'threshold, weight and name',
      polite({ threshold: 0.1, weight: 3, name: 'x' }),
      { a: 1, b: 2 },
      sample,
      1,
    ],
    ['what a label scores', polite({ choices: { yes: 0.8, no: 0 } }), { a: 1, b: 2 }, sample, 0.8],
    ['key order', polite(), { b: 2, a: 1 }, sample, 1],
    ['a field that is not shown', polite(), { a: 1, b: 2 }, { ...sample, metadata: { n: 1 } }, 1],
  ])('is kept through a change of %s', async ([, metric, output, given, score]) => {
    const path = await recorded(polite({ judge }), { a: 1, b: 2 })
    expect((await under(path, 'none', metric, output, given)).score).toBe(score)
  })

  test.for([
    ['output', polite(), 'Lyon', sample],
    ['expected', polite(), 'Paris', { ...sample, expected: 'Lyon' }],
    ['context', polite(), 'Paris', { ...sample, context: 'More.' }],
    ['criterion', criteria('Is rude.', { choices }), 'Paris', sample],
    ['steps', polite({ steps: ['Look twice.'] }), 'Paris', sample],
    ['labels', polite({ choices: { yes: 1, maybe: 0.5, no: 0 } }), 'Paris', sample],
    ['metric', relevance(), 'Paris', sample],
    ['pinned model', polite({ judge: 'openai:other' }), 'Paris', sample],
  ])('misses after a change of %s, though evaluate does not throw', async ([, ...args]) => {
    const path = await recorded(polite({ judge }))
    await expect(under(path, 'none', ...args)).rejects.toMatchObject({ code: 'miss' })
  })

  test("is kept through a change of our wording, but not of the user's", async () => {
    const path = tempPath()
    const question = {
      metric: 'm',
      data: { output: 'x' },
      schema: fields({ reason: text() }),
      judge: () => verdict('', 'First'),
    }
    await useCassette(path, () => askJudge({ ...question, system: 'Old', rubric: 'a' }))
    const again = useCassette(path, () =>
      askJudge({ ...question, system: 'New', rubric: 'b', judge: undefined }),
    )
    expect(await again).toEqual({ reason: 'First' })

    const own = (question) => judgedMetric({ name: 'own', question, choices })({ judge })
    await expect(under(await recorded(own('Kind?')), 'none', own('Cruel?'))).rejects.toThrow(
      /Kind.*Cruel/s,
    )
  })

  test('matches an image by its bytes, which are not stored', async () => {
    const seen = (image) => [imageFaithfulness({ judge }), 'A dot.', { images: [image] }]
    const path = await recorded(...seen(png))
    expect(readFileSync(path, 'utf8')).not.toContain(png.toString('base64'))
    const url = `data:image/png;base64,${png.toString('base64')}`
    expect((await under(path, 'none', ...seen(url))).score).toBe(1)
    await expect(under(path, 'none', ...seen(Buffer.concat([png, png])))).rejects.toThrow(
      /No recording/,
    )
  })
})

test('a pinned model replays wherever it was reached, and no other does', async () => {
  const { judge, close } = await judgeServer(agreeing)
  const path = await recorded(correctness({ judge }))
  await close()
  expect((await under(path, 'none', correctness({ judge: 'openai:some-model' }))).score).toBe(1)
  vi.stubEnv('FE_JUDGE', judge.replace('some', 'other'))
  await expect(under(path, 'none', correctness())).rejects.toThrow(/from openai:some-model/)
})

test('update pays only for the judges whose material changed', async () => {
  const [path, judge] = [tempPath(), spyJudge()]
  for (const expected of ['Paris', 'Paris, France']) {
    await useCassette({ path, judge, mode: 'update' }, () =>
      evaluate([correctness(), relevance()], 'Paris', { ...sample, expected }),
    )
  }
  expect(judge).toHaveBeenCalledTimes(3)
  expect(loadRun(path).spans).toHaveLength(2)
})

test('a judge that errored leaves no verdict, and the next run asks only that one again', async () => {
  const path = tempPath()
  await under(path, 'once', correctness({ judge: () => '{}' }))
  expect(existsSync(path)).toBe(false)

  const judge = spyJudge()
  const both = (second) =>
    useCassette(path, () =>
      evaluate([relevance({ judge }), correctness({ judge: second })], 'Paris', sample),
    )
  expect((await both(() => '{}')).passed).toBe(false)
  expect(loadRun(path).spans.map(({ name }) => name)).toEqual(['relevance'])
  expect((await both(judge)).passed).toBe(true)
  expect(judge).toHaveBeenCalledTimes(2)
})

test.for([[null], [1], ['correct'], [{}], [{ score: 1 }], [{ reason: 'x', choice: 'superb' }]])(
  'a stored verdict edited into %j is errored',
  async ([nonsense]) => {
    const path = await recorded(correctness({ judge: spyJudge() }))
    edit(path, (span) => Object.assign(span, { verdict: nonsense }))
    expect(await under(path, 'none', correctness())).toMatchObject({
      status: 'errored',
      score: undefined,
      reason: expect.stringContaining('recorded verdict of correctness is not usable'),
    })
  },
)

test('stored rulings with one taken out are errored', async () => {
  const path = await recorded(faithfulness({ judge: spyJudge() }), 'Paris', { context: 'Paris.' })
  edit(path, (span) => span.verdict.rulings.pop())
  expect((await under(path, 'none', faithfulness(), 'Paris', { context: 'Paris.' })).status).toBe(
    'errored',
  )
})
