import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { sealOf } from '../../src/cassette/format/seal.js'
import { tool, useCassette } from '../../src/index.js'
import { mergeCassettes } from '../../src/replay/save/merge.js'
import { cassette, chat } from '../support/chat.js'
import { model } from '../support/model.js'
import { project } from '../support/project.js'

function changing() {
  let count = 0
  return model(() => `answer ${++count}`)
}

const prompt = (first, last) => [first, ...'abcdefgh', last].join('\n')

/** Two branches that each recorded a prompt of their own, and git's merge of them. */
async function merging(base, ours, theirs, strategy = []) {
  const [repo, server] = [project(), await changing()]
  const path = join(repo.dir, '__cassettes__/a.test.ts/t-00000000.json')
  const ask = (text, mode) => useCassette({ path, mode }, () => chat(server, text))
  const record = async (text) => {
    await ask(text, 'all')
    repo.git('add', '-A')
    repo.git('commit', '-qm', 'record')
  }
  repo.git('init', '-qb', 'main')
  await record(base)
  repo.git('checkout', '-qb', 'other')
  await record(theirs)
  repo.git('checkout', '-q', 'main')
  await record(ours)
  const merge = () => repo.git('merge', ...strategy, '-m', 'merge', 'other')
  if (strategy.length > 0) merge()
  else expect(merge).toThrow()
  return { repo, path, ask }
}

test.for([
  ['both edited the prompt', prompt('1', 'Y'), prompt('X', '2'), prompt('X', 'Y')],
  ['one only recorded again', prompt('1', 'Y'), prompt('1', '2'), prompt('1', 'Y')],
])('lines that git took from two branches answer nothing: %s', async ([, ours, theirs, merged]) => {
  const { ask } = await merging(prompt('1', '2'), ours, theirs, ['-X', 'theirs'])
  await expect(ask(merged, 'none')).rejects.toThrow('changed after it was recorded')
  expect([await ask(merged, 'update'), await ask(merged, 'none')]).toEqual(['answer 4', 'answer 4'])
})

test("merge, with no arguments, keeps both branches' answers and stages the file", async () => {
  const [ours, theirs] = [prompt('1', 'Y'), prompt('X', '2')]
  const { repo, ask } = await merging(prompt('1', '2'), ours, theirs)
  await expect(ask(ours, 'none')).rejects.toThrow('npx frozen-eval merge')
  expect(await repo.cli(['merge'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 file'),
  })
  expect(repo.git('ls-files', '--unmerged')).toBe('')
  expect([await ask(ours, 'none'), await ask(theirs, 'none')]).toEqual(['answer 3', 'answer 2'])
  expect((await repo.cli(['merge'])).stdout).toContain('no cassette or labels file in conflict')
})

test('and leaves in conflict two answers to one call', async () => {
  const { repo, path } = await merging('Hi', 'Hi', 'Hi')
  const before = readFileSync(path, 'utf8')
  expect(await repo.cli(['merge'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('different answers'),
  })
  expect(readFileSync(path, 'utf8')).toBe(before)
  expect(repo.git('ls-files', '--unmerged')).not.toBe('')
})

test('a search and replace breaks a seal for good, until the seal is deleted', async () => {
  const [tape, server] = [cassette(), await changing()]
  const find = tool('find', async (name) => `found ${name}`)
  await tape.use(async () => [await chat(server, 'Acme?'), await find('Acme')])
  writeFileSync(tape.path, tape.text().replaceAll('Acme', 'Globex'))
  await tape.use(() => chat(server, 'More'), { mode: 'new_episodes' })
  for (const call of [() => chat(server, 'Globex?'), () => find('Globex')])
    await expect(tape.replay(call)).rejects.toThrow('changed after it was recorded')

  writeFileSync(tape.path, tape.text().replace(/.*"seal".*\n/, ''))
  expect(await tape.replay(() => chat(server, 'Globex?'))).toBe('answer 1')
})

test('an edited answer and sorted keys leave it whole', async () => {
  const [tape, server] = [cassette(), await changing()]
  await tape.use(() => chat(server, 'Hi'))
  const sorted = (_, value) =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => a.localeCompare(b)))
      : value
  writeFileSync(tape.path, JSON.stringify(tape.json(), sorted).replace('answer 1', 'edited'))
  expect(await tape.replay(() => chat(server, 'Hi'))).toBe('edited')
})

test('a model that is named in the URL is sealed too, and doctor tells of it', async () => {
  const [tape, server] = [cassette(), await changing()]
  const ask = (name) => () =>
    fetch(`${server.url}/${name}/chat/completions`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{"messages":[{"content":"Hi"}]}',
    }).then((reply) => reply.text())
  await tape.use(ask('flash'))
  writeFileSync(tape.path, tape.text().replace('flash', 'pro'))
  await expect(tape.replay(ask('pro'))).rejects.toThrow('changed after it was recorded')
  expect((await project().cli(['doctor', tape.path])).output).toContain(
    'changed after it was recorded',
  )
})

test("of two branches' verdicts on one output, ours is kept if one judge gave both", () => {
  const side = (reason, judge = 'openai:a') => ({
    spans: [{ kind: 'judge', name: 'relevance', subject: 'Hi', verdict: { reason }, judge }],
  })
  expect(mergeCassettes(undefined, side('Fine.'), side('Good.')).spans).toMatchObject(
    side('Fine.').spans,
  )
  expect(() => mergeCassettes(undefined, side('Fine.'), side('Good.', 'openai:b'))).toThrow(
    'different answers',
  )
})

test('a field that beforeStore sets to undefined is left out', async () => {
  const [tape, server] = [cassette(), await changing()]
  const beforeStore = (span) => void Object.assign(span.response.json, { id: undefined })
  expect(await tape.both(() => chat(server, 'Hi'), { beforeStore })).toEqual([
    'answer 1',
    'answer 1',
  ])
})

test('the digest stays as it is, or every stored cassette would read as edited', () => {
  const json = {
    model: 'm',
    n: 1.5,
    stop: null,
    messages: [{ content: 'Grüß dich. '.repeat(20) }, true],
  }
  const spans = [
    {
      kind: 'llm',
      request: { method: 'POST', url: 'https://a.example/v1', json },
      response: { status: 200 },
    },
    { kind: 'tool', name: 'find', args: [{ id: 7 }], result: 'found' },
    { kind: 'judge', name: 'relevance', subject: 'Hi', verdict: 1, judge: 'openai:a' },
  ]
  expect(spans.map((span) => sealOf(span, new Map()))).toMatchInlineSnapshot(`
    [
      "48f122bb-2b4f",
      "5386b519-8c1b",
      "6a72cb6f-072f",
    ]
  `)
})
