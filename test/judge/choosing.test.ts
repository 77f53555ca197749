import { afterEach, expect, test, vi } from 'vitest'
import { endpointOf } from '../../src/judge/endpoint.js'
import { parseSpec } from '../../src/judge/spec.js'
import { correctness } from '../../src/metrics/judged/index.js'
import { configure, resetProject } from '../../src/replay/options/configure.js'
import { placeholderKey } from '../../src/replay/options/placeholder-keys.js'
import { useCassette } from '../../src/replay/session/use-cassette.js'
import { tempPath } from '../support/temp.js'
import { judgeServer, reject, scoreOf, verdict } from './scripted.js'

afterEach(() => resetProject({}))

const setEnv = (env) => Object.entries(env).map(([name, value]) => vi.stubEnv(name, value))

async function providers() {
  const openai = await judgeServer(verdict('correct'))
  const anthropic = await judgeServer(verdict('correct'), 'anthropic')
  setEnv({
    OPENAI_BASE_URL: openai.base,
    ANTHROPIC_BASE_URL: anthropic.base,
    OLLAMA_HOST: openai.url,
  })
  return { openai, anthropic, sent: () => [...openai.requests, ...anthropic.requests] }
}

test.for([
  [
    { OPENAI_API_KEY: 'o', ANTHROPIC_API_KEY: 'a' },
    '/v1/chat/completions',
    /^gpt/,
    { authorization: 'Bearer o' },
  ],
  [
    { OPENAI_API_KEY: placeholderKey, ANTHROPIC_API_KEY: 'a' },
    '/v1/messages',
    /^claude/,
    { authorization: 'Bearer a' },
  ],
  [{ ANTHROPIC_AUTH_TOKEN: 't' }, '/v1/messages', /^claude/, { authorization: 'Bearer t' }],
  [
    { OPENAI_API_KEY: 'o', ANTHROPIC_API_KEY: 'a', FE_JUDGE: 'anthropic:m' },
    '/v1/messages',
    /^m$/,
    {},
  ],
  [
    { OPENAI_API_KEY: 'o', FE_JUDGE: 'ollama:qwen3:8b' },
    '/v1/chat/completions',
    /^qwen3:8b$/,
    { authorization: 'Bearer none' },
  ],
])('with %j', async ([env, url, model, headers]) => {
  const { sent } = await providers()
  setEnv(env)
  expect((await scoreOf(correctness())).score).toBe(1)
  expect(sent()).toMatchObject([{ url, headers, json: { model: expect.stringMatching(model) } }])
})

test.for([
  [{}, /OPENAI_API_KEY or ANTHROPIC_API_KEY/],
  [{ OPENAI_API_KEY: '' }, /OPENAI_API_KEY/],
  [{ FE_JUDGE: 'openai:m', OPENAI_API_KEY: placeholderKey }, /Set OPENAI_API_KEY/],
  [{ FE_JUDGE: 'anthropic:m', OPENAI_API_KEY: 'o' }, /Set ANTHROPIC_API_KEY/],
  [{ FE_JUDGE: 'gpt-4o', OPENAI_API_KEY: 'o' }, /"gpt-4o" does not name a judge/],
  [{ FE_JUDGE: 'openai:m@localhost/v1', OPENAI_API_KEY: 'o' }, /does not name a judge/],
])('with %j nothing is sent', async ([env, reason]) => {
  const { sent } = await providers()
  setEnv(env)
  expect(await scoreOf(correctness())).toMatchObject({
    status: 'errored',
    reason: expect.stringMatching(reason),
  })
  expect(sent()).toEqual([])
})

test("the metric's judge comes first, then the test's, FE_JUDGE and the project's", async () => {
  const { judge, requests } = await judgeServer(verdict('correct'))
  const named = (model) => judge.replace('some-model', model)
  const inTest = (metric) =>
    useCassette({ path: tempPath(), judge: named('test') }, () => scoreOf(metric))
  configure({ judge: named('project') })
  await scoreOf(correctness())
  setEnv({ FE_JUDGE: named('variable') })
  await scoreOf(correctness())
  await inTest(correctness())
  await inTest(correctness({ judge: named('metric') }))
  expect(requests.map(({ json }) => json.model)).toEqual(['project', 'variable', 'test', 'metric'])
})

test("a judge's own base URL and key win over the variables, and the key stays out of errors", async () => {
  const { sent } = await providers()
  setEnv({ OPENAI_API_KEY: 'o' })
  const own = await judgeServer(({ headers }, res) =>
    reject(res, 401, { bad: headers.authorization }),
  )
  const judge = { model: 'openai:m', baseURL: own.base, apiKey: 'my-own-word' }
  const { reason } = await scoreOf(correctness({ judge }))
  expect(own.requests).toMatchObject([{ headers: { authorization: 'Bearer my-own-word' } }])
  expect(reason).toMatch(/HTTP 401.*Check its key/)
  expect(reason).not.toContain('my-own-word')
  expect(sent()).toEqual([])
})

test('an account with no credit is named as that', async () => {
  const own = await judgeServer((_, res) =>
    reject(res, 400, { error: { message: 'Your credit balance is too low.' } }),
  )
  const judge = { model: 'anthropic:m', baseURL: own.base, apiKey: 'my-own-word' }
  expect((await scoreOf(correctness({ judge }))).reason).toMatch(/HTTP 400.*account's credit/)
})

test('a function may answer with an object or with text, and its error is shown', async () => {
  const judges = [
    () => ({ reason: '', choice: 'correct' }),
    async () => `\`\`\`\n${verdict('partly correct')}\n\`\`\``,
    () => Promise.reject(new Error('No GPU')),
  ]
  expect(await Promise.all(judges.map((judge) => scoreOf(correctness({ judge }))))).toMatchObject([
    { score: 1 },
    { score: 0.5 },
    { status: 'errored', reason: 'The judge function failed: No GPU.' },
  ])
})

test.for([
  ['', 'http://127.0.0.1:11434/v1'],
  ['0.0.0.0', 'http://127.0.0.1:11434/v1'],
  [':8080', 'http://127.0.0.1:8080/v1'],
  ['https://example.com/llm/v1/', 'https://example.com/llm/v1'],
])('OLLAMA_HOST=%s is read as %s', ([host, url]) => {
  setEnv({ OLLAMA_HOST: host })
  expect(endpointOf(parseSpec('ollama:m')).baseURL).toBe(url)
})

test.for(
  ['gpt-4o', 'gemini:pro', 'openai:', [], 7, { model: 'openai:m', temp: 0 }].map((one) => [one]),
)('the judge %j is refused when the metric is made', ([judge]) => {
  expect(() => correctness({ judge })).toThrow(/judge/)
})
