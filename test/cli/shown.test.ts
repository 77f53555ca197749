import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { storedRequest } from '../../src/cassette/http/request.js'
import { pruneMedia, storedMedia } from '../../src/report/shown/media-store.js'
import { shownOf } from '../../src/report/shown/shown.js'
import { png, wav } from '../browser/media.js'
import { project } from '../support/project.js'

const asIs = (text) => text

test('media is found by content, kept once, and pruned when no run shows it', () => {
  const [sent, drawn] = [png(120, [1, 2, 3], 200), png(8, [9, 9, 9])]
  const { dir } = project({ 'mine.png': drawn, 'notes.png': 'not an image' })
  const body = JSON.stringify({ parts: [{ data: sent.toString('base64') }] })
  const request = storedRequest('POST', new URL('http://127.0.0.1/v1'), body)
  expect(JSON.stringify(request).length).toBeLessThan(300)
  const span = { kind: 'llm', request, response: { status: 200, base64: wav().toString('base64') } }
  const scored = { output: { image: drawn }, sample: { images: [`${dir}/notes.png`] } }
  const shown = shownOf({ info: {}, scored, spans: [span, span] }, dir, asIs)
  expect(
    shown.media.map(({ of, id, name }) => [of, id ? storedMedia(dir, id).bytes : name]),
  ).toEqual([
    ['output', drawn],
    ['input', `${dir}/notes.png`],
    ['input', sent],
    ['output', wav()],
  ])
  pruneMedia(dir, [{ shown: { media: shown.media.slice(0, 1) } }])
  expect(readdirSync(`${dir}/.frozen-eval/media`)).toEqual(['.gitignore', shown.media[0].id])
  expect(storedMedia(dir, '../../mine.png')).toBeUndefined()

  // A path that a model wrote is not the test's to read.
  expect(shownOf({ info: { output: `${dir}/mine.png` }, spans: [] }, dir, asIs)).toBeUndefined()
})

test('a falsy expected answer is kept, and one with no text fails nothing', () => {
  const of = (expected) =>
    shownOf(
      { info: { output: 1 }, scored: { output: 1, sample: { expected } }, spans: [] },
      '.',
      asIs,
    )
  const circular = {}
  circular.self = circular
  expect([0, false, '', circular].map((value) => of(value)?.expected)).toEqual([
    '0',
    'false',
    '',
    undefined,
  ])
})
