import { EventEmitter, once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { describe, expect, test, vi } from 'vitest'
import { evaluate } from '../../src/metrics/evaluate.js'
import {
  correctness,
  criteria,
  imageFaithfulness,
  promptAdherence,
} from '../../src/metrics/judged/index.js'
import { tempPath } from '../support/temp.js'
import {
  agreeing,
  judgeServer,
  message,
  png,
  reject,
  sample,
  scoreOf,
  verdict,
} from './scripted.js'

const good = verdict('correct')
const refuse = (res, text) => reject(res, 400, { error: { message: text } })

test('OpenAI is asked for a reason, then a choice, with no sampling option', async () => {
  const { judge, requests } = await judgeServer(good)
  await scoreOf(correctness({ judge }))
  const { response_format, ...rest } = requests[0].json
  expect(Object.keys(rest)).toEqual(['model', 'messages'])
  expect(response_format).toMatchObject({ type: 'json_schema', json_schema: { strict: true } })
  expect(Object.keys(response_format.json_schema.schema.properties)).toEqual(['reason', 'choice'])
})

test('a compatible server that takes no option still judges, and is still checked', async () => {
  for (const [reply, status] of [
    [good, 'passed'],
    ['{"choice":1}', 'errored'],
  ]) {
    const { judge, requests } = await judgeServer(({ json: { model, messages, ...rest } }, res) => {
      const [option] = Object.keys(rest)
      return option ? refuse(res, `Unsupported parameter: ${option}`) : reply
    })
    const metric = correctness({ judge: { model: judge, temperature: 0, maxTokens: 50 } })
    expect((await scoreOf(metric)).status).toBe(status)
    expect(requests[0].json).toMatchObject({ temperature: 0, max_completion_tokens: 50 })
    expect(requests[1].json.response_format).toEqual({ type: 'json_object' })
    expect(requests.at(-1).json.messages[0].content).toContain('"partly correct"')
  }
})

test('only the option that was turned down is dropped', async () => {
  const { judge, requests } = await judgeServer(({ json }, res) =>
    'temperature' in json ? refuse(res, "'temperature' does not support 0") : good,
  )
  expect((await scoreOf(correctness({ judge: { model: judge, temperature: 0 } }))).score).toBe(1)
  expect(requests.map(({ json }) => json.response_format.type)).toEqual([
    'json_schema',
    'json_schema',
  ])
})

test('an Anthropic model with no structured output is given a tool', async () => {
  const call = { type: 'tool_use', id: 't', name: 'verdict', input: JSON.parse(good) }
  const { judge, requests } = await judgeServer(
    ({ json }, res) =>
      json.output_config ? refuse(res, 'output_config: Extra inputs') : message([call], 'tool_use'),
    'anthropic',
  )
  expect((await scoreOf(correctness({ judge }))).score).toBe(1)
  expect(Object.keys(requests[0].json)).toEqual([
    'model',
    'max_tokens',
    'system',
    'messages',
    'output_config',
  ])
  expect(requests[1].json.tool_choice).toEqual({ type: 'tool', name: 'verdict' })
})

test('a text that is too long is not sent again', async () => {
  const { judge, requests } = await judgeServer((_, res) => refuse(res, 'maximum context length'))
  expect((await scoreOf(correctness({ judge }))).reason).toContain('maximum context length')
  expect(requests).toHaveLength(1)
})

describe.each(['openai', 'anthropic'])('%s', (provider) => {
  test.for([
    [2, '0', 'passed', 3],
    [99, '0', 'errored', 5],
    [99, '3600', 'errored', 1],
  ])(
    '%d times 429 with Retry-After: %s is %s after %d requests',
    async ([times, wait, status, count]) => {
      const { judge, requests } = await judgeServer(
        (_, res) =>
          requests.length > times ? good : reject(res, 429, {}, { 'retry-after': wait }),
        provider,
      )
      expect((await scoreOf(correctness({ judge }))).status).toBe(status)
      expect(requests).toHaveLength(count)
    },
  )

  test('judges run together, eight at a time', async () => {
    const gate = new EventEmitter()
    const opened = once(gate, 'open').then(() => good)
    const { judge, requests } = await judgeServer(() => opened, provider)
    const result = evaluate(Array(20).fill(correctness({ judge })), 'Paris', sample)
    await vi.waitFor(() => expect(requests).toHaveLength(8), 30_000)
    await sleep(100)
    expect(requests).toHaveLength(8)
    gate.emit('open')
    expect((await result).passed).toBe(true)
    expect(requests).toHaveLength(20)
  })

  test.for(['a reply', 'a retry'])('an abort ends the wait for %s', async (waitsFor) => {
    const abort = new AbortController()
    let closed = false
    const { judge, requests } = await judgeServer((_, res) => {
      res.on('close', () => {
        closed = true
      })
      if (waitsFor === 'a retry') reject(res, 429, {}, { 'retry-after': '50' })
      setTimeout(() => abort.abort(new Error('Timed out')), 30)
    }, provider)
    const result = await scoreOf(correctness({ judge }), 'Paris', sample, { signal: abort.signal })
    expect(result).toMatchObject({
      status: 'errored',
      reason: expect.stringContaining('aborted: Timed out'),
    })
    await vi.waitFor(() => expect(closed).toBe(true), 30_000)
    expect(requests).toHaveLength(1)
  })

  test('images arrive as images, however they are given', async () => {
    const { judge, requests, url } = await judgeServer(agreeing, provider)
    const path = tempPath('named-wrongly.jpg')
    writeFileSync(path, png)
    const data = png.toString('base64')
    const images = [
      new Uint8Array(png),
      path,
      pathToFileURL(path),
      `data:image/png;base64,${data}`,
      `${url}/a.png`,
    ]
    const metrics = [
      imageFaithfulness({ judge }),
      promptAdherence({ judge }),
      criteria('Is red.', { judge }),
    ]
    expect((await evaluate(metrics, 'A dot.', { input: 'A dot', images })).passed).toBe(true)
    const [bytes, link] =
      provider === 'openai'
        ? [{ image_url: { url: images[3] } }, { image_url: { url: images[4] } }]
        : [
            { source: { type: 'base64', media_type: 'image/png', data } },
            { source: { type: 'url', url: images[4] } },
          ]
    expect(requests.map(({ json }) => json.messages.at(-1).content)).toMatchObject(
      Array(3).fill([bytes, bytes, bytes, bytes, link, { type: 'text' }]),
    )
  })
})

test.for([
  [[], /at least one image/],
  [['no-such.png'], /images\[0\] cannot be read/],
  [[png, Buffer.from('<svg/>')], /images\[1\] is not a PNG/],
  [[7], /must be a URL, a file path or the bytes/],
])('images that no judge could see are not paid for %#', async ([images, reason]) => {
  const judge = vi.fn()
  expect((await scoreOf(imageFaithfulness({ judge }), 'x', { images })).reason).toMatch(reason)
  expect(judge).not.toHaveBeenCalled()
})
