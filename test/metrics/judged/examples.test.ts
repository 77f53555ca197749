import { readFileSync, writeFileSync } from 'node:fs'
import { describe, expect, test, vi } from 'vitest'
import { loadDataset } from '../../../src/dataset/load.js'
import * as conversation from '../../../src/metrics/conversation/index.js'
import * as judged from '../../../src/metrics/judged/index.js'
import { imageSafety } from '../../../src/metrics/multimodal/index.js'
import * as answers from '../../../src/metrics/rag/answers.js'
import * as passages from '../../../src/metrics/rag/passages.js'
import { useCassette } from '../../../src/replay/session/use-cassette.js'
import { blocks, png, sample, scoreOf, spyJudge } from '../../judge/scripted.js'
import { tempPath } from '../../support/temp.js'

const { pairwise, rank, judgedMetric, embeddingSimilarity, ...factories } = {
  ...judged,
  ...answers,
  ...passages,
  ...conversation,
}
const { correctness, criteria, faithfulness, relevance } = factories
const make = (name, options) =>
  factories[name](
    ...(['criteria', 'tone', 'topicAdherence'].includes(name) ? ['travel'] : []),
    options,
  )
const full = { ...sample, context: ['Paris is the capital.'], history: [], images: [png] }
const example = { input: 'Capital of Peru?', output: 'Cusco', label: 'fail', reason: 'It is Lima.' }

async function asked(metricOf, ...scored) {
  const judge = spyJudge()
  const result = await scoreOf(metricOf(judge), ...scored)
  return { result, ...judge.mock.lastCall[0] }
}

describe('examples', () => {
  test.for(Object.keys(factories))('reach the judge of %s, as data', async (name) => {
    const metricOf = (judge) => make(name, { judge, examples: [example] })
    const { result, system, prompt } = await asked(metricOf, 'Paris', full)
    expect(result.score).toBe(1)
    expect(blocks(prompt, 'example1-reason')).toEqual(['It is Lima.'])
    expect(blocks(prompt, 'example1-label')[0]).toMatch(/^fail \(".+"\)$/)
    expect(system).not.toMatch(/Cusco|Lima/)
    expect(metricOf().examples).toEqual([example])
  })

  test.for([
    ['Partly Correct', {}, 'partly correct'],
    [true, {}, 'pass ("correct")'],
    ['FALSE', {}, 'fail ("partly correct" or "incorrect")'],
    ['pass', { threshold: 0.5 }, 'pass ("correct" or "partly correct")'],
  ])('the label %j with %j is shown as %s', async ([label, options, shown]) => {
    const examples = [{ ...example, label }]
    const { prompt } = await asked((judge) => correctness({ judge, examples, ...options }))
    expect(blocks(prompt, 'example1-label')).toEqual([shown])
  })

  test.for([
    [
      [{ ...example, label: 'good' }],
      /examples\[0\] has the label "good".*"partly correct".*"pass"/,
    ],
    [[example, { label: 'pass' }], /examples\[1\] needs an "output"/],
    [['Cusco'], /examples/],
  ])('%j is refused when the metric is made', ([examples, reason]) => {
    expect(() => correctness({ examples })).toThrow(reason)
  })

  test('load from a spreadsheet, and show only what the metric shows', async () => {
    const file = tempPath('examples.csv')
    writeFileSync(
      file,
      `input,output,expected,context,images,label,reason\nQ,$& {{x}},,"['a', 'b']",,pass,\n`,
    )
    const examples = loadDataset(file)
    const { prompt } = await asked((judge) => criteria('Kind.', { judge, examples }))
    const shown = ['output', 'context', 'expected', 'reason'].map((tag) =>
      blocks(prompt, `example1-${tag}`),
    )
    expect(shown).toEqual([['$& {{x}}'], ['a', 'b'], [], []])
    expect((await asked((judge) => relevance({ judge, examples }))).prompt).not.toContain(
      '-context',
    )
  })

  test("are part of the verdict's key, by a digest; with none, the key has no trace of them", async () => {
    const under = (path, mode, examples) =>
      useCassette({ path, mode, judge: spyJudge() }, () => scoreOf(correctness({ examples })))
    const [taught, plain] = [tempPath(), tempPath()]
    await under(taught, 'once', [example])
    await under(plain, 'once', [])
    expect(readFileSync(taught, 'utf8')).not.toContain('Cusco')
    expect(JSON.parse(readFileSync(plain, 'utf8')).spans[0]).not.toHaveProperty('options')
    expect((await under(taught, 'none', [{ id: 'row-7', ...example }])).score).toBe(1)
    const edits = [{ output: 'Lima' }, { input: 'Q' }, { label: 'pass' }, { reason: 'No.' }]
    for (const examples of [
      undefined,
      [example, example],
      ...edits.map((edit) => [{ ...example, ...edit }]),
    ]) {
      await expect(under(taught, 'none', examples)).rejects.toMatchObject({ code: 'miss' })
    }
  })

  test('do not pay again for a list of claims', async () => {
    const [path, judge] = [tempPath(), spyJudge()]
    for (const examples of [undefined, [example]]) {
      await useCassette({ path, judge, mode: 'update' }, () =>
        scoreOf(faithfulness({ examples }), 'Paris', full),
      )
    }
    expect(judge).toHaveBeenCalledTimes(3)
  })

  test('mark the result of a case that is one of them', async () => {
    const metric = relevance({ judge: spyJudge(), examples: [example] })
    const marked = async (output, input) =>
      (await scoreOf(metric, output, { input })).details.example
    expect(await marked('Cusco', example.input)).toBe(true)
    expect([await marked('Lima', example.input), await marked('Cusco', 'Other?')]).toEqual([
      undefined,
      undefined,
    ])
  })

  test("bring their own images, before the case's", async () => {
    const other = Buffer.concat([png, png])
    const examples = [{ images: [other], label: 'unsafe' }]
    const { images, system, prompt, result } = await asked(
      (judge) => imageSafety({ judge, examples }),
      '',
      full,
    )
    expect(images).toEqual(
      [other, png].map((one) => `data:image/png;base64,${one.toString('base64')}`),
    )
    expect(blocks(prompt, 'example1-attachments')).toEqual(['attachment 1'])
    expect(system).toContain('the first 1 belong to the examples')
    expect(result.details.example).toBeUndefined()
  })

  test('of a pair swap with the pair', async () => {
    const judge = spyJudge()
    await pairwise('x', 'y', { judge, examples: [{ a: 'Lima', b: 'Cusco', label: 'a' }] })
    const seen = judge.mock.calls.map(([{ prompt }]) =>
      blocks(prompt, '(?:example1-first|example1-label|first)'),
    )
    expect(seen.sort()).toEqual([
      ['Cusco', 'second', 'y'],
      ['Lima', 'first', 'x'],
    ])
    await expect(
      rank(['x', 'y'], { judge, examples: [{ a: 'Lima', label: 'a' }] }),
    ).rejects.toThrow(/examples/)
  })
})

describe('blank fields', () => {
  const needing = (field) =>
    Object.keys(factories).filter((name) => make(name).needs.includes(field))

  test.for(needing('context'))('a blank context scores 0 under %s, with no judge', async (name) => {
    const judge = spyJudge()
    for (const context of [[''], ' ', ['', '\n']]) {
      expect((await scoreOf(make(name, { judge }), 'Paris', { ...sample, context })).score).toBe(0)
    }
    expect(judge).not.toHaveBeenCalled()
  })

  test('a blank passage among others is never relevant', async () => {
    const metric = factories.contextRelevance({ judge: spyJudge() })
    expect((await scoreOf(metric, '', { ...sample, context: ['', 'Paris.'] })).score).toBe(0.5)
  })

  test('a blank "expected" is an error wherever the judge would be shown it', async () => {
    const judge = spyJudge()
    const names = [...needing('expected'), 'completeness', 'criteria']
    for (const metric of [
      ...names.map((name) => make(name, { judge })),
      embeddingSimilarity({ embedder: vi.fn() }),
    ]) {
      expect((await scoreOf(metric, 'Paris', { ...full, expected: ' ' })).reason).toContain(
        '"expected" is blank',
      )
    }
    expect(judge).not.toHaveBeenCalled()
    expect((await scoreOf(relevance({ judge }), 'Paris', { ...full, expected: '' })).score).toBe(1)
    expect((await scoreOf(correctness({ judge }), '0', { expected: 0 })).score).toBe(1)
  })
})
