import { readFileSync } from 'node:fs'
import { createOpenAI } from '@ai-sdk/openai'
import { createGateway } from 'ai'
import OpenAI, { AzureOpenAI } from 'openai'
import { describe, expect, test, vi } from 'vitest'
import { loadRun } from '../../src/cassette/to-run.js'
import { correctness, criteria, pairwise } from '../../src/metrics/judged/index.js'
import { placeholderKey } from '../../src/replay/options/placeholder-keys.js'
import { useCassette } from '../../src/replay/session/use-cassette.js'
import { serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'
import { apiKey, judgeOf, kinds, pdf, replies, wav } from './kinds.js'
import { png, reject, sample, scoreOf, verdict } from './scripted.js'

const good = verdict('correct')
const [image, document, sound] = [png, pdf, wav].map((bytes) => bytes.toString('base64'))

const endings = {
  cut: /cut off.*maxTokens/,
  refused: /refused.*another judge.*I cannot\./s,
  filtered: /content filter\. Relax/,
}
const noSuchEnding = { messages: 'filtered', gemini: 'refused', converse: 'refused' }

/** For each format, where a request's parts are, and an image, a PDF and a recording among them. */
const parts = {
  chat: [
    (json) => json.messages[1].content,
    { type: 'image_url', image_url: { url: `data:image/png;base64,${image}` } },
    { type: 'file', file: { file_data: `data:application/pdf;base64,${document}` } },
    { type: 'input_audio', input_audio: { data: sound, format: 'wav' } },
  ],
  responses: [
    (json) => json.input[1].content,
    { type: 'input_image', image_url: `data:image/png;base64,${image}` },
    { type: 'input_file', file_data: `data:application/pdf;base64,${document}` },
  ],
  messages: [
    (json) => json.messages[0].content,
    { type: 'image', source: { type: 'base64', media_type: 'image/png', data: image } },
    { type: 'document', source: { type: 'base64', media_type: 'application/pdf', data: document } },
  ],
  gemini: [
    (json) => json.contents[0].parts,
    { inlineData: { mimeType: 'image/png', data: image } },
    { inlineData: { mimeType: 'application/pdf', data: document } },
    { inlineData: { mimeType: 'audio/wav', data: sound } },
  ],
  converse: [
    (json) => json.messages[0].content,
    { image: { format: 'png', source: { bytes: image } } },
    { document: { format: 'pdf', source: { bytes: document }, citations: { enabled: true } } },
    { audio: { format: 'wav', source: { bytes: sound } } },
  ],
}

async function recorded(judge) {
  const path = tempPath()
  const result = await useCassette({ path, judge }, () => scoreOf(correctness()))
  expect(result).toMatchObject({ reason: 'correct: Because.', score: 1 })
  return { path, span: loadRun(path).spans[0] }
}

describe.each(Object.keys(kinds))('%s', (kind) => {
  const [format] = kinds[kind]
  const judged = async (reply, options?) => {
    const { judge, requests } = await judgeOf(kind, reply)
    return { requests, ...(await scoreOf(correctness({ judge }), 'Paris', sample, options)) }
  }

  test('gives one priced verdict, which replays with no request and under no other model', async () => {
    const { judge, requests } = await judgeOf(kind, `\`\`\`json\n${good}\n\`\`\``)
    const { path, span } = await recorded(judge)
    expect(loadRun(path).spans).toHaveLength(1)
    expect(span).toMatchObject({ kind: 'judge', usage: { inputTokens: 100, outputTokens: 20 } })
    const prices = { chat: [0.15, 0.6], responses: [0.15, 0.6], gemini: [0.3, 2.5] }
    const [input, output] = prices[format] ?? [1, 5]
    expect(span.costUsd).toBeCloseTo((100 * input + 20 * output) / 1e6, 12)
    expect(readFileSync(path, 'utf8')).not.toContain(apiKey)
    expect(requests[0].text).toContain('Does the answer agree')
    expect(requests[0].text).not.toContain('temperature')

    const replay = (one) =>
      useCassette({ path, mode: 'none' }, () => scoreOf(correctness({ judge: one })))
    expect((await replay(judge)).score).toBe(1)
    await expect(replay('openai:other')).rejects.toMatchObject({ code: 'miss' })
    expect(requests).toHaveLength(1)
  })

  test('a reply that is no verdict is an error that shows it', async () => {
    for (const reply of ['{}', 'Score: 2/10', verdict('superb'), good + verdict('incorrect')]) {
      expect(await judged(reply)).toMatchObject({
        status: 'errored',
        reason: expect.stringContaining(reply),
      })
    }
    expect((await judged({ error: { message: 'No capacity' } })).status).toBe('errored')
  })

  test('an early end is an error with its own remedy, even around a whole verdict', async () => {
    for (const [end, reason] of Object.entries(endings)) {
      if (noSuchEnding[format] === end) continue
      expect((await judged(replies[format](good, end))).reason).toMatch(reason)
    }
  })

  test('retries are ours alone, and an error shows the body without the key', async () => {
    const failing = (status, wait) => (_, res) =>
      reject(res, status, { detail: `GPU on fire, ${apiKey}` }, { 'retry-after': wait })
    const broken = await judged(failing(500, '0'))
    expect(broken.reason).toMatch(/HTTP 500.*GPU on fire/s)
    expect(broken.reason).not.toContain(apiKey)
    expect(broken.requests).toHaveLength(3)
    expect((await judged(failing(429, '0'))).requests).toHaveLength(5)
    expect((await judged(failing(429, '3600'))).requests).toHaveLength(1)
  })

  test('a server that takes no schema or temperature still judges', async () => {
    const { judge, requests } = await judgeOf(kind, ({ text }, res) => {
      const [option] =
        /temperature|json_schema|response(?:Json)?Schema|tool_?choice/i.exec(text) ?? []
      return option ? reject(res, 400, { error: { message: `Unknown: ${option}` } }) : good
    })
    const tuned = {
      ...(judge.specificationVersion ? { model: judge } : judge),
      temperature: 0.5,
      maxTokens: 777,
    }
    expect((await scoreOf(correctness({ judge: tuned }))).score).toBe(1)
    expect(requests[0].text).toMatch(/"temperature":0.5/)
    expect(requests.at(-1).text).toMatch(/tokens":777/i)
  })

  test('an abort closes the request', async () => {
    const abort = new AbortController()
    const closed = vi.fn()
    const hang = (_, res) => {
      res.on('close', closed)
      abort.abort(new Error('Timed out'))
    }
    expect((await judged(hang, { signal: abort.signal })).reason).toContain('aborted: Timed out')
    await vi.waitFor(() => expect(closed).toHaveBeenCalled(), 30_000)
  })

  test("files arrive in the provider's form, or nothing is sent", async () => {
    const [partsIn, ...wanted] = parts[format]
    const { judge, requests } = await judgeOf(kind, verdict('met'))
    const metric = criteria('Is polite.', { judge })
    const files = { images: [png], documents: [pdf], audio: [wav] }
    const hears = wanted.length === 3
    expect((await scoreOf(metric, 'Hi', files)).status).toBe(hears ? 'passed' : 'errored')
    expect(requests).toHaveLength(hears ? 1 : 0)
    if (!hears) await scoreOf(metric, 'Hi', { ...files, audio: undefined })
    expect(partsIn(requests[0].json)).toMatchObject([
      ...wanted,
      { text: expect.stringContaining('Hi') },
    ])
  })
})

test.for([
  ['v2', 'stop', { inputTokens: 100, outputTokens: 20 }, (data) => data],
  [
    'v4',
    { unified: 'stop' },
    { inputTokens: { total: 100 }, outputTokens: { total: 20 } },
    (data) => ({ type: 'data', data }),
  ],
])(
  'an AI SDK model of specification %s',
  async ([specificationVersion, finishReason, usage, wrap]) => {
    const content = [
      { type: 'reasoning', text: verdict('incorrect') },
      { type: 'text', text: good },
    ]
    const doGenerate = vi.fn(async () => ({ content, finishReason, usage, warnings: [] }))
    const judge = {
      specificationVersion,
      provider: 'acme.chat',
      modelId: 'gpt-4o-mini',
      doGenerate,
    }
    const { path, span } = await recorded(judge)
    expect(span).toMatchObject({ usage: { inputTokens: 100, outputTokens: 20 }, costUsd: 0.000027 })
    expect(readFileSync(path, 'utf8')).toContain('acme:gpt-4o-mini')

    const hearing = criteria('x', { judge, choices: { correct: 1, no: 0 } })
    expect((await scoreOf(hearing, 'Hi', { audio: wav })).score).toBe(1)
    const part = { type: 'file', mediaType: 'audio/wav', data: wrap(new Uint8Array(wav)) }
    expect(doGenerate.mock.lastCall[0].prompt[1].content[0]).toEqual(part)

    const warnings = [{ type: 'other', message: 'Unsupported file part was left out' }]
    doGenerate.mockResolvedValueOnce({ content, finishReason, usage, warnings })
    expect((await scoreOf(hearing, 'Hi', { audio: wav })).reason).toContain(
      'did not take every file',
    )
    const cut = specificationVersion === 'v2' ? 'length' : { unified: 'length' }
    doGenerate.mockResolvedValueOnce({ content, finishReason: cut, usage })
    expect((await scoreOf(correctness({ judge }))).reason).toMatch(endings.cut)
  },
)

test("a gateway's and OpenRouter's own bills are the cost", async () => {
  const gateway = await serve(() => ({
    content: [{ type: 'text', text: good }],
    finishReason: { unified: 'stop' },
    usage: { inputTokens: { total: 100 }, outputTokens: { total: 20 } },
    providerMetadata: { gateway: { cost: '0.25' } },
  }))
  const routed = createGateway({ baseURL: gateway.url, apiKey })('openai/gpt-4o-mini')
  expect((await recorded(routed)).span.costUsd).toBe(0.25)
  const body = replies.chat(good)
  for (const kind of ['OpenAI', 'AI SDK, OpenAI chat']) {
    const { judge } = await judgeOf(kind, { ...body, usage: { ...body.usage, cost: 0.5 } })
    expect((await recorded(judge)).span.costUsd).toBe(0.5)
  }
})

test.for(['google:MODEL', 'GoogleGenAI', 'AI SDK, Google'])(
  '%s: a blocked prompt, and a wait in the body',
  async (kind) => {
    const error = { code: 429, message: 'Slow', status: 'X', details: [{ retryDelay: '0s' }] }
    const { judge, requests } = await judgeOf(kind, (_, res) =>
      requests.length < 5
        ? reject(res, 429, { error })
        : { promptFeedback: { blockReason: 'OTHER' } },
    )
    expect((await scoreOf(correctness({ judge }))).reason).toMatch(endings.filtered)
  },
)

test('google:MODEL takes its key and address from the environment', async () => {
  const { url, requests } = await serve(() => replies.gemini(good))
  vi.stubEnv('GOOGLE_GEMINI_BASE_URL', url)
  const metric = correctness({ judge: 'google:gemini-2.5-flash' })
  expect((await scoreOf(metric)).reason).toContain('nothing was sent. Set GEMINI_API_KEY')
  vi.stubEnv('GOOGLE_API_KEY', 'g')
  expect((await scoreOf(metric)).score).toBe(1)
  expect(requests).toMatchObject([
    { url: '/v1beta/models/gemini-2.5-flash:generateContent', headers: { 'x-goog-api-key': 'g' } },
  ])
})

test("an Azure URL keeps its api-version, with Azure's key or a fresh token each time", async () => {
  const { url, requests } = await serve(() => replies.chat(good))
  const route = '/openai/deployments/d/chat/completions?api-version=2024-10-21'
  vi.stubEnv('AZURE_OPENAI_API_KEY', 'az')
  vi.stubEnv('OPENAI_API_KEY', 'not-for-azure')
  const baseURL = url + route.replace('/chat/completions', '')
  const withToken = { model: 'openai:d', baseURL, apiKey: async () => `token-${requests.length}` }
  for (const judge of [`openai:d@${url}${route}`, withToken, withToken]) {
    expect((await scoreOf(correctness({ judge }))).score).toBe(1)
  }
  expect(
    requests.map(({ url, headers }) => [url, headers['api-key'], headers.authorization]),
  ).toEqual([
    [route, 'az', 'Bearer az'],
    [route, undefined, 'Bearer token-1'],
    [route, undefined, 'Bearer token-2'],
  ])
})

test("an Azure client's verdict belongs to its deployment", async () => {
  const { url } = await serve(() => replies.chat(good))
  const on = (deployment) => ({
    client: new AzureOpenAI({ endpoint: url, apiVersion: '1', apiKey, deployment }),
    model: 'any',
  })
  const { path } = await recorded(on('small'))
  const replay = useCassette({ path, mode: 'none', judge: on('large') }, () =>
    scoreOf(correctness()),
  )
  await expect(replay).rejects.toMatchObject({ code: 'miss' })
})

test('a client that was made with no key sends nothing, until one is set', async () => {
  const fetch = vi.fn(async () => Response.json(replies.chat(good)))
  const options = {
    baseURL: 'https://llm.invalid',
    apiKey: `${placeholderKey}-OPENAI_API_KEY`,
    fetch,
  }
  const judge = { client: new OpenAI(options), model: 'm' }
  for (const one of [judge, createOpenAI(options).chat('m')]) {
    expect((await scoreOf(correctness({ judge: one }))).reason).toContain(
      'nothing was sent. Set OPENAI_API_KEY',
    )
  }
  expect(fetch).not.toHaveBeenCalled()
  vi.stubEnv('OPENAI_API_KEY', 'late')
  expect((await scoreOf(correctness({ judge }))).score).toBe(1)
  expect(fetch.mock.lastCall[1].headers.get('authorization')).toBe('Bearer late')
})

test("the app's own calls through a shared client keep the SDK's errors and retries", async () => {
  const { judge, requests } = await judgeOf('OpenAI', (_, res) =>
    requests.length === 1 ? good : reject(res, 500, {}, { 'retry-after-ms': '1' }),
  )
  expect((await scoreOf(correctness({ judge }))).score).toBe(1)
  const own = judge.client.chat.completions.create({ model: 'm', messages: [] })
  await expect(own).rejects.toBeInstanceOf(OpenAI.InternalServerError)
  expect(requests).toHaveLength(4)
})

test.for([[replies.chat('No idea.')], [replies.chat(good, 'cut')]])(
  'a reply that gives no verdict still has its cost %#',
  async ([reply]) => {
    const { judge } = await judgeOf('OpenAI', reply)
    const error = await pairwise('a', 'b', { judge }).catch((thrown) => thrown)
    expect([error.code, error.spend.costUsd]).toEqual(['judge', 0.000027])
  },
)

test('a dropped connection is tried again', async () => {
  const { judge, requests } = await judgeOf('OpenAI', (_, res) =>
    requests.length > 1 ? good : void res.destroy(),
  )
  expect((await scoreOf(correctness({ judge }))).score).toBe(1)
})

test('Anthropic has room to think, and an older model gets the limit that it allows', async () => {
  const { judge, requests } = await judgeOf('Anthropic', ({ json }, res) =>
    json.max_tokens > 4096
      ? reject(res, 400, { error: { message: 'max_tokens: over 4096' } })
      : good,
  )
  expect((await scoreOf(correctness({ judge }))).score).toBe(1)
  expect(requests.map(({ json }) => json.max_tokens)).toEqual([16_000, 4096])
})

test.for([
  [{ client: {}, model: 'm' }, /client must be an OpenAI/],
  [{ client: undefined, model: 'openai:m' }, /client must be an OpenAI/],
  [{ client: { messages: { create() {} } } }, /model/],
  [{ messages: { create() {} } }, /only with a model: \{ client, model \}/],
  [{ specificationVersion: 'v1', provider: 'p', modelId: 'm' }, /v2, v3 or v4/],
])('the judge %j is refused when the metric is made', ([judge, reason]) => {
  expect(() => correctness({ judge })).toThrow(reason)
})
