// A RAG app, from its first recording through a change of documents to the gate.
import { crc32 } from 'node:zlib'
import { expect, test } from 'vitest'
import { pluginConfig, project } from '../support/project.js'
import { completion, serve } from '../support/server.js'

async function services() {
  let stored
  const server = await serve(async ({ url, json }) => {
    if (url === '/points') stored = json.text
    if (url === '/points' || url === '/search') return { text: stored }
    if (/rerank|clear|more/.test(url)) return { results: [] }
    if (!url.endsWith('/embeddings')) {
      const usage = { prompt_tokens: JSON.stringify(json).length, completion_tokens: 1 }
      return { ...completion(json.messages.at(-1).content), usage }
    }
    const texts = [json.input].flat()
    await new Promise((go) => setTimeout(go, crc32(texts[0]) % 30))
    const vector = Buffer.from(new Float32Array(32).fill(1).buffer).toString('base64')
    const data = texts.map((_, index) => ({ index, embedding: vector }))
    return { model: 'text-embedding-3-small', data, usage: { prompt_tokens: 1 } }
  })
  const env = { OPENAI_BASE_URL: `${server.url}/v1`, OPENAI_API_KEY: 'test', DB: server.url }
  const sent = () => server.requests.splice(0).map(({ url }) => url.split('/').at(-1))
  return { env, sent }
}

const ragApp = (task, options = '') =>
  project({
    'vitest.config.ts': pluginConfig(`{ hermetic: true, recordHosts: ['127.0.0.1'], ${options} }`),
    'a.test.ts': `import { tool } from '@langchain/core/tools'
      import { ChatOpenAI, OpenAIEmbeddings } from '@langchain/openai'
      import { contains, evalSuite } from 'frozen-eval'
      const embeddings = new OpenAIEmbeddings()
      const { DB, TEXT = 'old', PROMPT = '' } = process.env
      const post = (path, body) => fetch(DB + path, {
        method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body),
      }).then((reply) => reply.json())
      const ask = async (text) => (await new ChatOpenAI('gpt-4o-mini').invoke(PROMPT + text)).content
      const [vector] = await embeddings.embedDocuments([TEXT])
      ${task}
      const data = [1, 2, 3, 4, 5, 6].map((id) => ({ id, input: 'question ' + id }))
      evalSuite('rag', { data, task: ({ input }) => task(input), metrics: contains(TEXT) })`,
  })

test("LangChain's queue of embeddings leaves each row its own call", async () => {
  const { env } = await services()
  const app = ragApp('const task = (input) => embeddings.embedQuery(input).then(() => ask(TEXT))')
  expect((await app.vitest([], env)).code).toBe(0)
  for (const row of ['rag 3', 'rag 6']) {
    const { output } = await app.vitest(['-t', row], { ...env, CI: 'true' })
    expect(output).toContain('Calls: 3 replayed, 0 recorded\n')
  }
})

test('-u runs a retriever again once the documents have changed, even in a later run, and only once', async () => {
  const { env, sent } = await services()
  const app = ragApp(`
    const search = tool((input) => embeddings.embedQuery(input).then(() => TEXT), { name: 'search' })
    const task = async (input) => ask(await search.invoke(input))`)
  expect((await app.vitest([], env)).output.match(/liveTools: \['search'\]/g)).toHaveLength(1)
  const changed = { ...env, TEXT: 'new' }
  await app.vitest(['-u', '-t', 'rag 1'], changed)
  sent()
  const { code, output } = await app.vitest(['-u'], changed)
  expect([code, sent()], output).toEqual([0, Array(5).fill('completions')])
  expect((await app.vitest(['-u'], changed)).output).toContain(' 0 recorded')
})

test("so too a database's searches, and a new one that follows a replayed set-up is warned of", async () => {
  const { env, sent } = await services()
  const app = ragApp(`await post('/points', { vector, text: TEXT })
    const search = async (input) => post('/search', { vector: await embeddings.embedQuery(input), top: process.env.TOP })
    const task = async (input) => ask((await search(input)).text)`)
  await app.vitest([], env)
  sent()
  const changed = await app.vitest(['-u'], { ...env, TEXT: 'new' })
  expect([changed.code, sent().filter((one) => one === 'search').length]).toEqual([0, 6])
  expect(changed.output).not.toContain('were replayed and not sent')
  const { output } = await app.vitest(['-u'], { ...env, TEXT: 'new', TOP: '3' })
  expect(output.match(/were replayed and not sent/g)).toHaveLength(1)
})

test('a search that cannot be made on a whole index fails, loses nothing, and repeats no write', async () => {
  const { env, sent } = await services()
  const app = ragApp(`await post('/clear', {})
    await post('/points', { vector, text: TEXT, tag: process.env.TAG })
    const save = tool((text) => embeddings.embedQuery(text).then((vector) => post('/more', { vector })), { name: 'save' })
    const task = async (input) => save.invoke(input).then(async () => ask((await post('/search', { vector })).text))`)
  expect((await app.vitest([], env)).output).not.toContain('liveTools')
  const rows = () =>
    app
      .cassettes()
      .filter((file) => !file.includes('hook'))
      .flatMap((file) => JSON.parse(app.read(file)).spans)
      .map(({ outdated: _, ...span }) => span)
  const [before, tagged] = [rows(), { ...env, TAG: 'new' }]
  sent()
  for (const _ of [1, 2]) {
    const { code, output } = await app.vitest(['-u'], tagged)
    expect([code, output]).toEqual([1, expect.stringContaining('again with FE_MODE=all')])
  }
  expect([sent(), rows()]).toEqual([['points'], before])
  const inCi = await app.vitest([], { ...tagged, CI: 'true' })
  expect([inCi.code, inCi.output]).toEqual([1, expect.stringContaining('may be out of date')])
  await app.vitest([], { ...tagged, FE_MODE: 'all' })
  expect((await app.vitest(['-u'], tagged)).code).toBe(0)
})

test('a rerank does not hide a rise in tokens from the gate, and may be priced as free', async () => {
  const { env } = await services()
  const task =
    "const task = (query) => post('/v2/rerank', { model: 'rank', query }).then(() => ask(TEXT))"
  const app = ragApp(task)
  await app.vitest([], env)
  app.git('init', '-q', '-b', 'main')
  app.git('add', '-A')
  app.git('commit', '-qm', 'base')
  await app.vitest(['-u'], { ...env, PROMPT: 'Be kind. '.repeat(99) })
  const gate = await app.cli(['gate', '--base', 'main'])
  expect(gate.code).toBe(1)
  expect(gate.output).toMatch(
    /Tokens per row: .* allowed[\s\S]*leave out a call that reports neither/,
  )

  const capped = { ...env, FE_MODE: 'all', FE_MAX_SPEND: '1' }
  const price = /prices: \{.*\}/.exec((await app.vitest([], capped)).output)[0]
  for (const option of [price, 'prices: { rank: { input: 0 } }'])
    expect((await ragApp(task, option).vitest([], capped)).code).toBe(0)
})
