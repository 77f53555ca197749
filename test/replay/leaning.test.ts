// A new call that leans on a replayed one.
import { randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { cassette, chat, client, params } from '../support/chat.js'
import { pluginConfig, project } from '../support/project.js'
import { completion, serve } from '../support/server.js'

const refuse = (res, status, message) =>
  res
    .writeHead(status, { 'content-type': 'application/json' })
    .end(JSON.stringify({ error: { message } }))

async function guarded(field = 'access_token') {
  const tokens = []
  const server = await serve(({ url, headers }, res) => {
    if (url === '/token') {
      tokens.push(`t0${randomBytes(16).toString('hex')}`)
      return { [field]: tokens.at(-1) }
    }
    return headers.authorization.endsWith(tokens.at(-1)) ? { ok: url } : refuse(res, 401, 'Who?')
  })
  const login = async () =>
    (await (await fetch(`${server.url}/token`, { method: 'POST', body: 'id=1' })).json())[field]
  const get = async (token, path) =>
    (await fetch(server.url + path, { headers: { authorization: `Bearer ${token}` } })).json()
  const app =
    (...paths) =>
    async () => {
      const token = await login()
      return Promise.all(paths.map((path) => get(token, path)))
    }
  return { server, tokens, app }
}

test('a replayed login is made once for the new calls, and its token is not stored', async () => {
  const [{ tokens, app }, tape] = [await guarded(), cassette()]
  await tape.use(app('/a'))
  await tape.use(app('/a'), { mode: 'update' })
  expect(tokens).toHaveLength(1)
  const both = [{ ok: '/b' }, { ok: '/c' }]
  expect(await tape.use(app('/b', '/c'), { mode: 'update' })).toEqual(both)
  expect(await tape.replay(app('/b', '/c'))).toEqual(both)
  expect([tokens.length, tokens.some((token) => tape.text().includes(token))]).toEqual([2, false])
})

test('a mark that cannot be renewed fails the run, and its refusal is never stored', async () => {
  const [{ app }, tape] = [await guarded('api_key'), cassette({ recordErrors: true })]
  await tape.use(app('/a'))
  await expect(tape.use(app('/b'), { mode: 'update' })).rejects.toThrow(/only a mark[\s\S]*'all'/)
  expect(tape.text()).not.toContain('Who?')
})

test('a file that a replayed upload made is named as the cause', async () => {
  let uploaded = false
  const server = await serve(({ url }, res) => {
    uploaded ||= url === '/files'
    if (url === '/files') return { id: 'file-abc123' }
    return uploaded ? completion('Read.') : refuse(res, 404, 'No file-abc123.')
  })
  const app = (prompt) => async () => {
    const { id } = await (await fetch(`${server.url}/files`, { method: 'POST' })).json()
    await chat(server, `${prompt} ${id}`).catch(() => 'fallback')
    uploaded = false
  }
  const tape = cassette()
  await tape.use(app('Read'))
  await expect(tape.use(app('Skim'), { mode: 'update' })).rejects.toThrow(
    /no longer have file-abc123, which a replayed call to POST .*\/files made/,
  )
})

test("each user's call goes with that user's own web token", async () => {
  const signed = (user) =>
    `eyJhbGciOiJub25l.eyJ${user}${randomBytes(8).toString('hex')}.c2lnbmF0dXJl`
  const server = await serve(({ url, headers }) =>
    url === '/login'
      ? { data: { accessToken: signed(headers['x-user']) } }
      : { user: /admin|guest/.exec(headers.authorization)?.[0] },
  )
  const as = async (user, path) => {
    const login = await fetch(`${server.url}/login`, {
      method: 'POST',
      headers: { 'x-user': user },
    })
    const token = (await login.json()).data.accessToken
    const headers = { authorization: `Bearer ${token}` }
    const body = path === '/old' ? `use ${token}` : ''
    return (await (await fetch(server.url + path, { method: 'POST', headers, body })).json()).user
  }
  const app = (path) => async () => [await as('admin', path), await as('guest', path)]
  const [tape, users] = [cassette(), ['admin', 'guest']]
  expect(await tape.both(app('/old'))).toEqual([users, users])
  expect(await tape.use(app('/new'), { mode: 'update' })).toEqual(users)
  expect(tape.text()).not.toContain('eyJ')
})

test.for([
  ['a session cookie', 401, 'Who?', /only a mark/],
  ['a cache', 403, 'CachedContent not found', /no longer have cachedContents\/abc/],
  ['signed thinking', 400, 'Invalid `signature` in `thinking` block', /signed thinking/],
])('so is %s', async ([name, status, message, cause]) => {
  const server = await serve(({ url, text }, res) => {
    if (name.includes('cookie')) res.setHeader('set-cookie', 'sid=Zq81mN4vB7xC2kL9pR3t')
    if (url === '/open') return { name: 'cachedContents/abc' }
    return text.includes('New') ? refuse(res, status, message) : completion('Fine.')
  })
  const app = (prompt) => async () => {
    const opened = await fetch(`${server.url}/open`, { method: 'POST' })
    const headers = { cookie: opened.headers.get('set-cookie') ?? '' }
    await chat(server, 'First')
    const body = JSON.stringify(params(prompt, { cache: (await opened.json()).name }))
    await fetch(`${server.url}/v1/chat/completions`, { method: 'POST', headers, body })
  }
  const tape = cassette()
  await tape.use(app('Old'))
  await expect(tape.use(app('New'), { mode: 'update' })).rejects.toThrow(cause)
})

test("a conversation on the service takes a new last turn, but no turn in an old one's place", async () => {
  const server = await serve(({ url }) =>
    url.endsWith('/conversations') ? { id: 'conv_abc123' } : { object: 'response', output: [] },
  )
  const app =
    (...turns) =>
    async () => {
      const openai = client(server)
      const { id } = await openai.conversations.create()
      for (const input of turns)
        await openai.responses.create({ model: 'm', conversation: id, input })
    }
  const tape = cassette({ mode: 'update', recordErrors: true })
  await tape.use(app('a', 'b'))
  await tape.use(app('a', 'b', 'c'))
  await expect(tape.use(app('a', 'B', 'c'))).rejects.toThrow(/with its old turns[\s\S]*'all'/)
  expect(server.requests.slice(1).map(({ json }) => json.input)).toEqual(['a', 'b', 'c'])
})

test("a web token's echo replays as the token does", async () => {
  const token = `eyJhbGciOiJub25l.eyJ${randomBytes(8).toString('hex')}.c2lnbmF0dXJl`
  const server = await serve(({ url }) => (url === '/login' ? { access_token: token } : [token]))
  const get = async (path) => (await fetch(server.url + path)).json()
  const app = async () => (await get('/login')).access_token === (await get('/sessions'))[0]
  expect(await cassette().both(app)).toEqual([true, true])
})

test('an unknown model is not put down to a replayed id', async () => {
  const server = await serve(({ url, json }, res) => {
    if (url === '/files') return { id: 'file-abc123' }
    return json.model === 'nope' ? refuse(res, 404, 'The model does not exist') : completion('Hi')
  })
  const app = (model) => async () => {
    const { id } = await (await fetch(`${server.url}/files`, { method: 'POST' })).json()
    return chat(server, id, { model }).catch(({ status }) => status)
  }
  const tape = cassette({ mode: 'update', recordErrors: true })
  expect([await tape.use(app('m')), await tape.use(app('nope'))]).toEqual(['Hi', 404])
})

test("a fault's fallback may take the turn of the call that failed", async () => {
  const server = await serve(({ url }) =>
    url.endsWith('/conversations')
      ? { id: 'conv_abc123' }
      : {
          object: 'response',
          status: 'completed',
          output: [{ type: 'message', content: [{ type: 'output_text', text: 'Hi' }] }],
        },
  )
  const app = project({
    'vitest.config.ts': pluginConfig("{ recordHosts: ['127.0.0.1'] }"),
    'a.test.ts': `import { withFaults } from 'frozen-eval'
      import OpenAI from 'openai'
      import { test } from 'vitest'
      const ai = new OpenAI({ maxRetries: 0 })
      test('t', withFaults([500])(async () => {
        const { id } = await ai.conversations.create().catch(() => ai.conversations.create())
        const say = (model) => ai.responses.create({ model, conversation: id, input: 'Hi' })
        await say('first').catch(() => say('second'))
      }))`,
  })
  const { code, output } = await app.vitest([], {
    OPENAI_BASE_URL: `${server.url}/v1`,
    OPENAI_API_KEY: 'test',
  })
  expect([code, server.requests.at(-1).json.model], output).toEqual([0, 'second'])
})
