import { readFileSync, writeFileSync } from 'node:fs'
import { expect, test, vi } from 'vitest'
import { criteria } from '../../../src/metrics/judged/index.js'
import * as multimodal from '../../../src/metrics/multimodal/index.js'
import { useCassette } from '../../../src/replay/session/use-cassette.js'
import { agreeable, agreeing, judgeServer, png, scoreOf } from '../../judge/scripted.js'
import { serve } from '../../support/server.js'
import { tempPath } from '../../support/temp.js'

const wav = Buffer.from('RIFF\0\0\0\0WAVEfmt some sound')
const pdf = Buffer.from('%PDF-1.7\nsome pages')
const { imageTextSimilarity, ...factories } = multimodal
const { documentUnderstanding, speechSentiment, transcriptMeaning } = factories
const rubrics = Object.keys(factories).filter((name) => factories[name]().paid)
const full = { input: 'What is it?', images: [png], documents: [pdf], audio: [wav] }
const manual = readFileSync(new URL('../../../docs/multimodal.md', import.meta.url), 'utf8')

/** Knows every kind of file, and keeps their types. */
function attentive(pick = 0) {
  const types = []
  const judge = ({ schema, images, audio, documents }) => {
    types.push(...[...images, ...documents, ...audio].map((url) => /^data:(.*?);/.exec(url)[1]))
    return { reason: 'Looked.', choice: schema.properties.choice.enum.at(pick) }
  }
  return { judge, types }
}

test.for(rubrics)('%s shows its judge the files, and never asks without them', async (name) => {
  const { judge, types } = attentive()
  const metric = factories[name]({ judge })
  expect((await scoreOf(metric, 'A dot.', { input: 'Q' })).status).toBe('errored')
  expect(
    (await scoreOf(metric, 'A dot.', { input: 'Q', images: [], documents: [], audio: [] })).status,
  ).toBe('errored')
  expect((await scoreOf(metric, 'A dot.', full)).score).toBe(1)
  const documents = /^(?:document|figure|textImage)/.test(name) ? ['application/pdf'] : []
  expect(types).toEqual(
    /^(?:speech|transcript)/.test(name) ? ['audio/wav'] : ['image/png', ...documents],
  )
  expect(
    (await scoreOf(factories[name]({ judge: attentive(-1).judge }), 'A dot.', full)).score,
  ).toBe(0)
})

test.for(Object.keys(factories))('%s has its threshold in the manual', (name) => {
  const row = manual.split('\n').find((line) => line.startsWith(`| \`${name}(`))
  expect(row.split(/ +\| +/)[1]).toBe(String(factories[name]().threshold))
})

test('a function that does not know audio or documents gives no verdict', async () => {
  const old = ({ schema }) => agreeable(schema)
  for (const judge of [old, (request) => old({ ...request })]) {
    expect((await scoreOf(speechSentiment({ judge }), 'Calm', full)).reason).toContain(
      'never read request.audio',
    )
    expect((await scoreOf(documentUnderstanding({ judge }), 'x', full)).reason).toContain(
      'never read request.documents',
    )
    expect((await scoreOf(transcriptMeaning({ judge }), 'Hi', { expected: 'Hi' })).score).toBe(1)
  }
})

test('a cassette holds digests, and matches a file by its bytes', async () => {
  const { judge } = await judgeServer(agreeing)
  const [path, file] = [tempPath(), tempPath('call.wav')]
  writeFileSync(file, wav)
  const under = (mode, files) =>
    useCassette({ path, mode, judge }, () => scoreOf(criteria('Is calm.'), 'x', files))
  expect((await under('once', { audio: wav, documents: [pdf] })).score).toBe(1)
  const digest = [expect.stringMatching(/^sha256:\w{64}, \d+ bytes$/)]
  expect(JSON.parse(readFileSync(path, 'utf8')).spans[0].subject).toEqual({
    output: 'x',
    audio: digest,
    documents: digest,
  })
  expect((await under('none', { audio: [file], documents: pdf })).score).toBe(1)
  for (const files of [{ audio: Buffer.concat([wav, wav]), documents: pdf }, { audio: wav }]) {
    await expect(under('none', files)).rejects.toMatchObject({ code: 'miss' })
  }
})

test('a file on the web is fetched to record, and not to replay', async () => {
  const { url, requests } = await serve((_, res) => res.end(wav))
  const [path, { judge, types }] = [tempPath(), attentive()]
  for (const mode of ['once', 'none']) {
    const result = await useCassette({ path, mode, judge }, () =>
      scoreOf(speechSentiment(), 'Calm', { audio: `${url}/a` }),
    )
    expect(result.score).toBe(1)
  }
  expect([types, requests.length]).toEqual([['audio/wav'], 1])
})

test.for([
  ['49443304', 'audio/mpeg'],
  ['fffb9064', 'audio/mpeg'],
  ['fff15080', 'audio/aac'],
  ['664c6143', 'audio/flac'],
  ['4f676753', 'audio/ogg'],
  ['00000020667479704d344120', 'audio/mp4'],
  ['1a45dfa3', 'audio/webm'],
])('a recording that starts with %s is %s', async ([head, type]) => {
  const { judge, types } = attentive()
  await scoreOf(speechSentiment({ judge }), 'Calm', { audio: Buffer.from(head, 'hex') })
  expect(types).toEqual([type])
})

test('a file that no judge could take is not paid for', async () => {
  const judge = vi.fn()
  const reasonOf = async (metric, files) =>
    (await scoreOf(metric, 'x', { input: 'Q', ...files })).reason
  expect(await reasonOf(speechSentiment({ judge }), { audio: [wav, pdf] })).toMatch(
    /audio\[1\] is not a WAV/,
  )
  expect(await reasonOf(documentUnderstanding({ judge }), { documents: png })).toMatch(
    /documents\[0\] is not a PDF/,
  )
  expect(await reasonOf(criteria('x', { judge }), { documents: 'gone.pdf' })).toMatch(
    /cannot be read/,
  )
  expect(judge).not.toHaveBeenCalled()
  const server = await judgeServer(agreeing)
  expect(
    await reasonOf(speechSentiment({ judge: server.judge }), { audio: Buffer.from('OggS') }),
  ).toContain('WAV or MP3')
  expect(server.requests).toEqual([])
})

test('criteria leaves alone a "documents" column that holds texts', async () => {
  const { judge, types } = attentive()
  const documents = ['Refunds take 5 days.', { pageContent: 'Returns are free.' }]
  expect((await scoreOf(criteria('x', { judge }), 'x', { documents, audio: 'none' })).score).toBe(1)
  expect(types).toEqual([])
})
