import { expect, test } from 'vitest'
import { imports } from '../support/model.js'
import { resultsOf } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'
import { completionEvents, serve } from '../support/server.js'

/** It fails after its first word, unless it is told "whole". Ollama's stream is left open. */
const flaky = () =>
  serve(({ url, json }, res) => {
    if (url === '/api/chat') {
      res.writeHead(200, { 'content-type': 'application/x-ndjson' })
      return void res.write('{"message":{"content":"Sun"}}\n{"error":"Overloaded"}\n')
    }
    const [first, ...rest] = completionEvents(['Sun', ' all day'])
    const failure = 'data: {"error":{"message":"Overloaded"}}\n\n'
    res.writeHead(200, { 'content-type': 'text/event-stream' })
    res.end(first + (json.messages[0].content === 'whole' ? rest.join('') : failure))
  })

const suite = `${imports}
  import { createOpenAI } from '@ai-sdk/openai'
  import { streamText } from 'ai'
  const { MODEL_URL } = process.env
  async function read(prompt) {
    const model = createOpenAI({ baseURL: MODEL_URL, apiKey: 'test' }).chat('gpt-4o-mini')
    let text = ''
    for await (const piece of streamText({ model, prompt, onError() {} }).textStream) text += piece
    return text
  }
  async function ollama() {
    const body = JSON.stringify({ model: 'llama3', messages: [{ role: 'user', content: 'Hi' }] })
    const reader = (await fetch(MODEL_URL + '/api/chat', { method: 'POST', body })).body.getReader()
    while (!Buffer.from((await reader.read()).value).includes('error'));
    throw new Error('Overloaded')
  }
  const tasks = { whole: read, half: read, inData: async (id) => ({ answer: 'Bot: ' + (await read(id)) }),
    fallback: async (id) => (await read(id), 'Sunny regards, and sorry.'),
    steppedIn: async (id) => (await read(id), read('whole')), reworded: async (id) => (await read(id)).toLowerCase(), ollama }
  lib.evalSuite('s', {
    data: Object.keys(tasks).map((id) => ({ id, input: id })),
    task: ({ input }) => tasks[input](input),
    metrics: [contains('Sun')],
    require: { passRate: 0.1 },
  })`

const tests = `${suite.slice(0, suite.indexOf('const tasks'))}
  test('unwrapped', async () => expect(await read('half')).toPassMetrics(contains('Sun')))
  test('first of two', withMetrics(contains('Sun'))(async () => {
    const [half, whole] = [await read('half'), await read('whole')]
    await fe.score(half)
    await fe.score(whole)
  }))
  test('no primitive', () => expect(Object.create(null)).toBeInstanceOf(Date))`

test('half an answer fails a test wherever it is scored', async () => {
  const app = project({
    'vitest.config.ts': pluginConfig('{ hermetic: true }'),
    'a.test.ts': tests,
  })
  await app.vitestAlone([], { FE_MODE: 'live', MODEL_URL: (await flaky()).url })
  expect(resultsOf(app).tests.map(({ errors }) => errors)).toEqual([
    [expect.stringContaining('broke off')],
    [expect.stringContaining('broke off')],
    [expect.stringContaining('instance of Date')],
  ])
})

test.for(['once', 'live'])('no floor allows for an answer that broke off: %s', async (FE_MODE) => {
  const app = project({ 'a.test.ts': suite })
  const { code } = await app.vitest([], { FE_MODE, MODEL_URL: (await flaky()).url })
  const rows = resultsOf(app).tests.map(({ row, status, tolerated, errors }) => [
    row.id,
    tolerated ?? status,
    errors[0]?.includes('Overloaded'),
  ])
  expect([code, ...rows]).toEqual([
    1,
    ['whole', 'passed', undefined],
    ['half', 'failed', true],
    ['inData', 'failed', true],
    ['fallback', 'passed', undefined],
    ['steppedIn', 'passed', undefined],
    ['reworded', 'failed', true],
    ['ollama', 'failed', true],
  ])
})
