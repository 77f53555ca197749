// A new call that leans on a replayed one.
import { randomBytes } from 'node:crypto'
import { expect, onTestFinished, test, vi } from 'vitest'
import { tool } from '../../src/run/trace.js'
import { cassette, chat, client, params, pause } from '../support/chat.js'
import { outcomes } from '../support/outcomes.js'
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

test('so too where a batch names it', async () => {
  const server = await serve(({ url, json }, res) =>
    url.endsWith('/batches') && json.endpoint === 'new'
      ? refuse(res, 404, 'No such File object')
      : { id: 'file-abc123' },
  )
  const app = (endpoint) => async () => {
    const { id } = await (await fetch(`${server.url}/v1/files`, { method: 'POST' })).json()
    await client(server)
      .batches.create({ input_file_id: id, endpoint })
      .catch(() => {})
  }
  const tape = cassette({ mode: 'update' })
  await tape.use(app('old'))
  await expect(tape.use(app('new'))).rejects.toThrow('no longer have file-abc123')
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

const fresh = () => `t0${randomBytes(16).toString('hex')}`

test.for([
  ['a cart is not made twice', '/carts', 2, /Its token came from a replayed answer/],
  ['a login is, for a token in the query', '/login', 3, undefined],
])('%s', async ([, path, requests, problem]) => {
  let token
  const server = await serve(({ url }, res) => {
    if (url === path) token = fresh()
    if (url === path) return { token }
    return url.includes(token) ? { ok: true } : refuse(res, 404, 'Unknown.')
  })
  const app = (more) => async () => {
    const { token } = await (await fetch(server.url + path, { method: 'POST' })).json()
    return (await fetch(`${server.url}/items?token=${token}${more}`)).json()
  }
  const tape = cassette({ mode: 'update' })
  await tape.use(app(''))
  const updated = tape.use(app('&lang=en'))
  if (problem) await expect(updated).rejects.toThrow(problem)
  else
    expect([await updated, await tape.replay(app('&lang=en'))]).toEqual(Array(2).fill({ ok: true }))
  expect(server.requests).toHaveLength(requests + 1)
  expect(tape.text()).not.toMatch(new RegExp(`Unknown|${token}`))
})

test('a token that may be data never stands for another, and its mark in a prompt is warned of', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const server = await serve(({ url }) =>
    url.includes('/tokens') ? { token: fresh() } : completion('Fine.'),
  )
  const app = (coin, prompt) => async () => {
    const { token } = await (await fetch(`${server.url}/tokens?coin=${coin}`)).json()
    await chat(server, `${prompt} ${token}`)
  }
  const tape = cassette({ mode: 'update' })
  await tape.use(app('a', 'Check'))
  await tape.use(app('b', 'Check'))
  expect([server.requests.length, warn.mock.calls]).toEqual([4, []])
  await tape.use(app('b', 'Verify'))
  expect(warn.mock.calls).toEqual([[expect.stringContaining('a mark in place of token')]])
})

const signingIn = async (field, tests) => {
  const tokens = []
  const server = await serve(({ url, text }) => {
    if (url !== '/login') return { ok: JSON.parse(text).token }
    tokens.push(fresh())
    return { [field]: tokens.at(-1) }
  })
  const app = project({
    'vitest.config.ts': pluginConfig("{ hermetic: true, recordHosts: ['127.0.0.1'] }"),
    'a.test.ts': `import { beforeAll, test } from 'vitest'
      const post = async (path, body, headers) =>
        (await fetch('${server.url}' + path, { method: 'POST', headers, body: JSON.stringify(body) })).json()
      let admin, guest
      beforeAll(async () => {
        admin = (await post('/login', { user: 'admin' })).${field}
        guest = (await post('/login', { user: 'guest' })).${field}
      })
      ${tests}`,
  })
  return { app, tokens }
}

test("recording a hook's login again leaves the other tests good, and another user's token still misses", async () => {
  const { app } = await signingIn(
    'token',
    `test('one', () => post('/rpc', { token: process.env.SWAP ? guest : admin }))
    test('two', () => post('/rpc', { token: admin }))`,
  )
  await app.vitest()
  await app.vitest(['-t', 'one'], { FE_MODE: 'all' })
  expect((await outcomes(app, [], { CI: 'true' })).failed).toEqual([])
  expect((await outcomes(app, [], { CI: 'true', SWAP: '1' })).failed).toEqual(['one'])
})

test('what a hook was given is taken out of every cassette once a test sends it as a credential', async () => {
  const { app, tokens } = await signingIn(
    'sessionId',
    `import { tool } from 'frozen-eval'
    test('body', () => post('/rpc', { token: 'for ' + admin }).then(() => tool('use', String)(admin)))
    test('header', () => post('/rpc', {}, { authorization: 'Bearer ' + admin }))`,
  )
  await app.vitest()
  expect(app.read('.frozen-eval/results.json')).not.toContain(tokens[0])
  expect(app.cassettes().filter((path) => app.read(path).includes(tokens[0]))).toEqual([])
  const { code, output } = await app.vitest([], { CI: 'true' })
  expect([code, output]).toEqual([0, expect.stringContaining('5 replayed')])
})

test('nor is it added to a blob report', async () => {
  const { app, tokens } = await signingIn(
    'sessionId',
    `test('header', () => post('/rpc', {}, { authorization: 'Bearer ' + admin }))`,
  )
  await app.vitest(['--reporter=blob', '--outputFile=blob.json'])
  expect(app.read('blob.json')).not.toContain(tokens[0])
})

test('-u makes again what reads a changed write, and nothing else', async () => {
  let stored
  const server = await serve(({ method, url, text }) => {
    if (method === 'PUT') stored = text
    return { stored, ...(url === '/ocr' && { status: 'queued' }) }
  })
  const ask = async (path, init) => (await (await fetch(server.url + path, init)).json()).stored
  const list = tool('list', () => ask('/docs'))
  const app = (body) => async () => {
    await ask('/docs/a.txt', { method: 'PUT', body })
    return [
      await ask('/docs/a.txt'),
      await ask('/ocr', { method: 'POST', body: '{"file":"docs/a.txt"}' }),
      await list(),
      await ask('/docs/b.txt'),
      await ask('/ocr', { method: 'POST', body: '{"file":"docs/aa.txt"}' }),
      await ask('/mail', { method: 'POST', body: '{"file":"docs/a.txt"}' }),
    ].join()
  }
  const tape = cassette({ mode: 'update' })
  await tape.use(app('old'))
  expect(await tape.both(app('new'))).toEqual(Array(2).fill('new,new,new,old,old,old'))
  await tape.use(app('new'))
  expect(server.requests).toHaveLength(11)
})

test('so too after a -u that stopped between the two, but not after a write that it held back', async () => {
  let stored
  const server = await serve(({ method, text }) => {
    if (method !== 'GET') stored = text
    return { stored }
  })
  const ask = async (method, body) =>
    (await (await fetch(`${server.url}/cart`, { method, body })).json()).stored
  const app =
    (body, { stops, clears } = {}) =>
    async () => {
      await pause(2)
      if (clears) await ask('DELETE')
      await ask('PUT', body)
      if (stops) throw new Error('Stopped')
      return ask('GET')
    }
  const [one, other] = [cassette({ mode: 'update' }), cassette({ mode: 'update' })]
  await one.use(app('old'))
  await expect(one.use(app('new', { stops: true }))).rejects.toThrow('Stopped')
  expect(await one.both(app('new'))).toEqual(['new', 'new'])
  await other.use(app('old', { clears: true }))
  for (const _ of [1, 2])
    await expect(other.use(app('new', { clears: true }))).rejects.toThrow(
      /DELETE .* was replayed and not sent/,
    )
  await expect(other.replay(app('new', { clears: true }))).rejects.toThrow(
    /GET .* may be out of date.*FE_MODE=all/,
  )
  await other.use(app('new', { clears: true }), { mode: 'all' })
  expect(await other.replay(app('new', { clears: true }))).toBe('new')
})

test("another card's token does not replay the old charge", async () => {
  const server = await serve(({ url }) => (url === '/tokens' ? { token: fresh() } : {}))
  const post = async (path, body) =>
    (await fetch(server.url + path, { method: 'POST', body: JSON.stringify(body) })).json()
  const app = (card) => async () =>
    post('/charges', { source: (await post('/tokens', { card })).token })
  const tape = cassette({ mode: 'update' })
  for (const card of ['good', 'declined']) await tape.use(app(card))
  expect(server.requests.filter(({ url }) => url === '/charges')).toHaveLength(2)
})

test('a change that failed under -u and is undone gets the read of its own write', async () => {
  let stored
  const server = await serve(({ method, text }) => {
    if (method === 'PUT') stored = text
    return { stored }
  })
  const app = (body) => async () => {
    await pause(2)
    await fetch(`${server.url}/ticket`, { method: 'PUT', body })
    const read = (await (await fetch(`${server.url}/ticket`)).json()).stored
    if (read !== 'closed') throw new Error(`It is ${read}`)
  }
  const tape = cassette({ mode: 'update' })
  await tape.use(app('closed'))
  await expect(tape.use(app('open'))).rejects.toThrow('It is open')
  await tape.replay(app('closed'))
  await expect(tape.replay(app('open'))).rejects.toThrow('It is open')
  await tape.use(app('closed'))
  expect(server.requests).toHaveLength(4)
})

test('two users whose logins share a mark each get their own token', async () => {
  const tokens = { admin: fresh(), guest: fresh() }
  const server = await serve(({ url, headers: { authorization } }) =>
    url === '/token'
      ? { access_token: tokens[authorization] }
      : { user: Object.keys(tokens).find((user) => authorization.endsWith(tokens[user])) },
  )
  const ask = async (path, authorization) =>
    (await fetch(server.url + path, { method: 'POST', headers: { authorization } })).json()
  const app = (user, path) => async () =>
    (await ask(path, `Bearer ${(await ask('/token', user)).access_token}`)).user
  const [a, b] = [cassette({ mode: 'update' }), cassette({ mode: 'update' })]
  for (const tape of [a, b]) await tape.use(app('admin', '/old'))
  await b.use(app('guest', '/old'), { mode: 'all' })
  const users = await Promise.all([a.use(app('admin', '/new')), b.use(app('guest', '/new'))])
  expect(users).toEqual(['admin', 'guest'])
})
