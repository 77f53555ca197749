import { describe, expect, test, vi } from 'vitest'
import { loadRun } from '../../../src/cassette/to-run.js'
import {
  correctness,
  embeddingSimilarity,
  pairwise,
  rank,
} from '../../../src/metrics/judged/index.js'
import { useCassette } from '../../../src/replay/session/use-cassette.js'
import { blocks, judgeServer, scoreOf, verdict } from '../../judge/scripted.js'
import { serve } from '../../support/server.js'
import { tempPath } from '../../support/temp.js'

const always = (choice) => () => verdict(choice)

function longerWins({ prompt }) {
  const lead = blocks(prompt, 'first')[0].length - blocks(prompt, 'second')[0].length
  return verdict(['second', 'tie', 'first'][Math.sign(lead) + 1])
}

describe('a jury', () => {
  test("scores the mean, and each juror's verdict replays to that juror", async () => {
    const anthropic = await judgeServer(verdict('partly correct'), 'anthropic')
    const path = tempPath()
    const sit = (judge) => useCassette(path, () => scoreOf(correctness({ judge })))
    const live = await sit([always('correct'), anthropic.judge, always('incorrect')])
    expect(live).toMatchObject({
      score: 0.5,
      details: { jurors: [{ score: 1 }, { score: 0.5 }, { score: 0 }] },
    })
    expect(live.reason).toContain('anthropic:some-model (0.50) partly correct')
    expect(await sit([vi.fn(), anthropic.judge, vi.fn()])).toEqual(live)
    expect(anthropic.requests).toHaveLength(1)
  })

  test('is errored if one juror is, and keeps what the others said', async () => {
    const path = tempPath()
    const slow = () => new Promise((done) => setTimeout(done, 20, verdict('correct')))
    const result = await useCassette(path, () =>
      scoreOf(correctness({ judge: [() => '{}', slow] })),
    )
    expect(result).toMatchObject({ status: 'errored', score: undefined })
    expect(loadRun(path).spans).toHaveLength(1)
  })
})

describe('pairwise', () => {
  test.for([
    ['long one', 'short', longerWins, 'a', 1],
    ['short', 'long one', longerWins, 'b', 0],
    ['same', 'size', longerWins, 'tie', 0.5],
    ['x', 'y', always('first'), 'tie', 0.5],
    ['x', 'y', always('second'), 'tie', 0.5],
    ['long one', 'short', [longerWins, always('first')], 'a', 0.75],
  ])('%s against %s %#', async ([a, b, judge, winner, score]) => {
    expect(await pairwise(a, b, { judge })).toMatchObject({ winner, score })
  })

  test('asks in both orders, by the criterion given', async () => {
    const judge = vi.fn(always('first'))
    const { reason } = await pairwise('x', 'y', { judge, input: 'Q', criteria: 'Is funnier.' })
    expect(
      judge.mock.calls.map(([{ prompt }]) => blocks(prompt, '(?:input|first|second)').join('')),
    ).toEqual(['Qxy', 'Qyx'])
    expect(judge.mock.calls[0][0].system).toContain('Is funnier.')
    expect(reason).toMatch(/"a" with a shown first, and "b" with b/)
  })

  test('a broken verdict is no tie', async () => {
    await expect(pairwise('x', 'y', { judge: always('both') })).rejects.toMatchObject({
      code: 'judge',
    })
  })
})

describe('rank', () => {
  test('orders by strength, shares a rank between equals, and replays in any order', async () => {
    const path = tempPath()
    const judge = vi.fn(longerWins)
    const live = await useCassette(path, () =>
      rank({ low: 'a', top: 'aaa', m1: 'aa', m2: 'bb' }, { judge }),
    )
    expect(live.ranking).toMatchObject([
      { name: 'top', rank: 1, wins: 3, ties: 0, losses: 0 },
      { name: 'm1', rank: 2, wins: 1, ties: 1, losses: 1 },
      { name: 'm2', rank: 2 },
      { name: 'low', rank: 4, losses: 3 },
    ])
    expect(live.ranking.every(({ strength }) => Number.isFinite(strength))).toBe(true)
    expect(judge).toHaveBeenCalledTimes(12)
    expect(
      await useCassette(path, () => rank({ m2: 'bb', m1: 'aa', top: 'aaa', low: 'a' })),
    ).toEqual(live)
  })

  test('refuses too few candidates, or a missing one, before it asks', async () => {
    const judge = vi.fn()
    await expect(rank(['a'], { judge })).rejects.toThrow(/at least two/)
    await expect(rank({ a: 'x', b: 'y', c: undefined }, { judge })).rejects.toThrow(
      /"c" is undefined/,
    )
    expect(judge).not.toHaveBeenCalled()
  })
})

describe('embeddingSimilarity', () => {
  test('records the cosine, apart from the spend of the app', async () => {
    const data = [
      [3, 4],
      [4, 3],
    ].map((embedding, index) => ({ embedding, index }))
    const server = await serve(({ json }) => ({
      data,
      model: json.model,
      usage: { prompt_tokens: 9 },
    }))
    vi.stubEnv('OPENAI_BASE_URL', `${server.url}/v1`)
    vi.stubEnv('OPENAI_API_KEY', 'o')
    const path = tempPath()
    const measure = () => useCassette(path, () => scoreOf(embeddingSimilarity(), 'Lyon'))
    expect((await measure()).score).toBe(0.96)
    vi.stubEnv('OPENAI_API_KEY', undefined)
    expect((await measure()).score).toBe(0.96)
    expect(server.requests).toMatchObject([
      { url: '/v1/embeddings', json: { input: ['Lyon', 'Paris'] } },
    ])
    expect(loadRun(path)).toMatchObject({ llmCalls: [], judges: { costUsd: expect.any(Number) } })
  })

  test.for([
    [[new Float32Array([0.1, 0.7]), new Float32Array([0.1, 0.7])], 1],
    [
      [
        [1, 0],
        [-1, 0],
      ],
      0,
    ],
    [
      [
        [0, 0],
        [1, 0],
      ],
      undefined,
    ],
    [[[1], [1, 0]], undefined],
    [
      [
        [1, Number.NaN],
        [1, 0],
      ],
      undefined,
    ],
    [[[1, 0]], undefined],
  ])('the vectors %j score %s', async ([vectors, score]) => {
    expect((await scoreOf(embeddingSimilarity({ embedder: () => vectors }))).score).toBe(score)
  })

  test('an empty output scores 0 with no call, and Anthropic is refused', async () => {
    expect((await scoreOf(embeddingSimilarity({ embedder: vi.fn() }), '')).score).toBe(0)
    expect(() => embeddingSimilarity({ embedder: 'anthropic:m' })).toThrow(/no embeddings/)
  })
})
