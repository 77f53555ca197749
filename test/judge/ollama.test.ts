import { existsSync } from 'node:fs'
import { createOpenAI } from '@ai-sdk/openai'
import { describe, expect, test } from 'vitest'
import { correctness, criteria } from '../../src/metrics/judged/index.js'
import { useCassette } from '../../src/replay/session/use-cassette.js'
import { completion, serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'
import { clients, pdf, wav } from './kinds.js'
import { png, reject, scoreOf, verdict } from './scripted.js'

/** A word is a token. A prompt over the context is cut to `kept`, and answered all the same. */
function ollama({ context = 4096, kept = context, written = 20 } = {}) {
  return serve(({ url, json }, res) => {
    if (url.endsWith('.png')) return url === '/a.png' ? res.end(png) : reject(res, 404, '')
    if (/"url":"http/.test(JSON.stringify(json))) return reject(res, 400, 'invalid image input')
    const tokens = json.messages.flatMap(({ content }) => String(content).split(/\s+/)).length
    const usage = { prompt_tokens: tokens > context ? kept : tokens, completion_tokens: written }
    return { ...completion(verdict('correct')), usage, system_fingerprint: 'fp_ollama' }
  })
}

const words = (count) => 'word '.repeat(count)

describe.each([
  ['ollama:MODEL', (url) => `ollama:m@${url}`],
  ['a client', (url) => ({ client: clients.openai(url), model: 'm' })],
  ['the AI SDK', (baseURL) => createOpenAI({ baseURL, apiKey: 'k' }).chat('m')],
])('Ollama through %s', (_, judgeAt) => {
  test.for([
    ['far over the context', 20_000, {}],
    ['just over it', 3950, {}],
    ['cut to half of it', 4200, { kept: 2050 }],
    ['over an unusual context', 5600, { context: 5555 }],
    ['pushed out by a long reply', 2000, { written: 2500 }],
  ])('a prompt that is %s gives no verdict, and none is stored', async ([, length, server]) => {
    const [{ url }, path] = [await ollama(server), tempPath()]
    const metric = correctness({ judge: judgeAt(url) })
    const result = await useCassette(path, () => scoreOf(metric, words(length)))
    expect(result).toMatchObject({
      status: 'errored',
      reason: expect.stringContaining('OLLAMA_CONTEXT_LENGTH'),
    })
    expect(existsSync(path)).toBe(false)
  })

  test.for([
    [10, 1],
    [3700, 2],
  ])('a prompt of %d words fits, and takes %d calls', async ([length, calls]) => {
    const { url, requests } = await ollama()
    expect((await scoreOf(correctness({ judge: judgeAt(url) }), words(length))).score).toBe(1)
    expect(requests).toHaveLength(calls)
  })

  test('an image on the web is fetched for it, and other files are an error', async () => {
    const { url, requests } = await ollama()
    const metric = criteria('x', { judge: judgeAt(url), choices: { correct: 1, no: 0 } })
    expect((await scoreOf(metric, 'Hi', { images: [`${url}/a.png`] })).score).toBe(1)
    expect(requests.at(-1).text).toContain(png.toString('base64'))
    expect((await scoreOf(metric, 'Hi', { images: [`${url}/?sig=hush.png`] })).reason).toMatch(
      /^images\[0\] cannot be fetched from 127.0.0.1:\d+: HTTP 404\.$/,
    )
    expect((await scoreOf(metric, 'Hi', { audio: [wav] })).reason).toContain('takes no audio')
    expect((await scoreOf(metric, 'Hi', { documents: [pdf] })).reason).toContain(
      'takes no documents',
    )
  })
})
