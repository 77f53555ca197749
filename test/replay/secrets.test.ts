import { existsSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { afterEach, expect, onTestFinished, test, vi } from 'vitest'
import { sha256 } from '../../src/cassette/format/media.js'
import { scrub } from '../../src/cassette/secrets/finder.js'
import { pieceRemover, piecesIn } from '../../src/cassette/secrets/pieces.js'
import { mayHaveShape } from '../../src/cassette/secrets/shapes.js'
import { evaluate, fe, relevance, tool } from '../../src/index.js'
import { cassette, chat, client, params } from '../support/chat.js'
import { apiKey, model } from '../support/model.js'
import { completionEvents, serve } from '../support/server.js'

afterEach(() => vi.unstubAllEnvs())

let made = 0
/** A key of no known shape, and a new one each time, since secrets once seen are remembered. */
const freshKey = () => `Zx${++made}Qm7Lp2Vt9Rb4Nc8Wd3Kf6Hj1`

test.for([
  ['x-signature', '%', 'J8bK9RprLTAKNa6xSUp/rgq/yEs7AgjOu9fhgvWB9Kg='],
  ['x-acme', '%', 'Q1bK9RprLTAKNa6xSUp/rgq/yEs7AgjOu9fh+vWB9Kg='],
  ['x-hmac', '%', 'JxbKqRprLTAK_NaxSUp-rgq_yEsAgjOu-fhgvWBzKg'],
  ['x-hub-signature-256', 'sha256=%', sha256('a')],
  ['stripe-signature', 't=1700000000,v1=%', sha256('b')],
  [
    'signature',
    'keyId="OrderProcessingService2",by="OrderProcessingWorker",signature="%"',
    sha256('d'),
  ],
  ['signature', 'sig1=:%:', 'Z2bK9RprLTAKNa6xSUp/rgq/yEs7AgjOu9fhgvWB9Kg='],
  [
    'authorization',
    'AWS4-HMAC-SHA256 SignedHeaders=x-amz-content-sha256, Signature=%',
    sha256('c'),
  ],
])('a signature in %s: %s is in no echo', async ([name, form, signature]) => {
  const plain =
    'AWS4-HMAC-SHA256 x-amz-content-sha256 1700000000 OrderProcessingService2 OrderProcessingWorker'
  const server = await serve(({ text }) => ({ seen: text }))
  const tape = cassette()
  const headers = { [name]: form.replace('%', signature) }
  await tape.both(() =>
    fetch(server.url, { method: 'POST', headers, body: `${signature} ${plain}` }),
  )
  expect(tape.json().spans[0].response.json.seen).toMatch(new RegExp(`^__REDACTED_\\w+ ${plain}$`))
  expect(tape.text()).not.toContain(signature)
})

test.for([
  ['cookie', 'session="Hq7Zp2Xc9Vb4Nm6Lk1Jd"', 'Hq7Zp2Xc9Vb4Nm6Lk1Jd'],
  ['cookie', 'sid=s%3AJk2Lm9Qw4Er7Ty1Ui8Op3As6.x%2Fy', 's:Jk2Lm9Qw4Er7Ty1Ui8Op3As6.x/y'],
  ['cookie', 'sid=s%3ADf5Gh8Jk1Lz4Xc7Vb0Nm3Qw6.x%2Fy', 'Df5Gh8Jk1Lz4Xc7Vb0Nm3Qw6'],
  ['authorization', `Basic ${btoa('ann:Tr0ub4dor:9xK2')}`, 'Tr0ub4dor:9xK2'],
  ['authorization', `Basic ${btoa('k3y9As2Us7Er:x-oauth-basic')}`, 'k3y9As2Us7Er'],
  [
    'authorization',
    'OAuth oauth_signature="tnnArxj06cWHq44gCs1OSKk%2FjLY%3D"',
    'tnnArxj06cWHq44gCs1OSKk/jLY=',
  ],
])('%s: %s is in no echo as the server reads it', async ([name, value, read]) => {
  const server = await serve(() => ({ seen: read }))
  const tape = cassette()
  await tape.use(() => fetch(server.url, { headers: { [name]: value } }))
  expect(tape.json().spans[0].response.json.seen).toMatch(/^__REDACTED_\w+$/)
})

test('headers that only sound like credentials are not taken for any', async () => {
  const headers = {
    'x-keywords': 'green-tea',
    'x-author': 'ann-keller',
    'x-signature-key-id': 'prod-signing-2026-eu',
  }
  const server = await serve(() => headers)
  const tape = cassette()
  const authorization = `Basic ${btoa('admin:green-tea')}`
  await tape.use(() => fetch(server.url, { headers: { ...headers, authorization } }))
  expect(tape.json().spans[0].response.json).toEqual(headers)
})

test.for(['update', 'new_episodes'])(
  'a secret that is named later leaves the calls that %s keeps',
  async (mode) => {
    const code = freshKey()
    const server = await serve(({ text }) => ({ seen: text }))
    const tape = cassette()
    const post = async (body) => (await fetch(server.url, { method: 'POST', body })).json()
    await tape.use(async () => [await post(`a ${code}`), await post(`b ${code}`)])
    await tape.use(async () => [await post(`a ${code}`), await post('c')], { mode, redact: [code] })
    expect(server.requests).toHaveLength(3)
    expect(tape.text()).not.toContain(code)
    const again = await tape.use(() => post(`a ${code}`), { mode: 'none', redact: [code] })
    expect(again).toEqual({ seen: 'a __REDACTED__' })
  },
)

test.for([
  [
    'a pattern that matches in a mark',
    { redact: [/[A-Z]{7,}/], placeholders: { ACCOUNT_ID: 'acct-71' } },
  ],
  ['a pattern that matches past a mark', { redact: [/(?<=Customer: )\w+ \w+/] }],
  ['a secret that another test taught', { redact: ['unrelated'] }],
])('an update with no change leaves a cassette as it is, with %s', async ([name, options]) => {
  const server = await serve(({ text }) => ({ seen: text }))
  const tape = cassette()
  const workspace = freshKey()
  const body = `Customer: Ann Keller wants ABCDEFGH for acct-71 in ${workspace}`
  const record = () =>
    tape.use(() => fetch(server.url, { method: 'POST', body }), { mode: 'update', ...options })
  await record()
  const first = tape.text()
  if (name.includes('taught'))
    await cassette().use(() => fetch(server.url, { headers: { cookie: `w=${workspace}` } }))
  await record()
  expect(tape.text()).toBe(first)
})

test("a kept call loses a secret around a placeholder, and is not changed by a placeholder's dummy", async () => {
  const server = await serve(() => ({
    text: 'The latest is https://hooks.test/acct-71/m4Tq8Zr2 now',
  }))
  const tape = cassette()
  const get = () => fetch(server.url)
  await tape.use(get, { placeholders: { ACCOUNT: 'acct-71' } })
  await tape.use(get, { mode: 'update', placeholders: { ACCOUNT: 'test' }, redact: [/https:\S+/] })
  expect(tape.json().spans[0].response.json.text).toBe('The latest is __REDACTED__ now')
})

test('a pattern that matches inside a mark does not change a replayed answer', async () => {
  const rules = { redact: [/[A-Z0-9]{6}/], placeholders: { ACCOUNT_ID: 'acct-71' } }
  const once = scrub('K7Q2ZP for acct-71', rules)
  expect([once, scrub(once, rules)]).toEqual(Array(2).fill('__REDACTED__ for __ACCOUNT_ID__'))
})

test('a secret in an old binary answer is told of, and costs no new call', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const server = await serve((_, res) => res.end(Buffer.from('\xff\0card 4111', 'latin1')))
  const tape = cassette()
  const get = async (path) => (await fetch(server.url + path)).arrayBuffer()
  await tape.use(() => get('/pdf'))
  const other = await serve(() => ({}))
  await tape.use(async () => [await get('/pdf'), await fetch(other.url)], {
    mode: 'update',
    redact: [/card \d+/],
  })
  expect(tape.json().spans).toHaveLength(2)
  expect(warn.mock.calls).toEqual([[expect.stringContaining('inside binary data')]])
})

test('pieces are found of each of many cookies that were seen', async () => {
  const cookies = Array.from({ length: 50 }, (_, n) => `x${sha256(`cookie ${n}`).slice(0, 25)}`)
  const server = await serve((_, res) => {
    res.setHeader(
      'set-cookie',
      cookies.map((value, n) => `sid${n}=${value}`),
    )
    return {}
  })
  await cassette().use(() => fetch(server.url))
  const messages = cookies.map((value, n) => `got '${value.slice(n % 9, 24)}…'`)
  expect(new Set(messages.map(pieceRemover(piecesIn(messages, []))))).toEqual(
    new Set(["got '__REDACTED__…'"]),
  )
})

test('a key in an unfamiliar header or a cookie is in no header and no echo', async () => {
  const [key, cookie, session] = [freshKey(), freshKey(), freshKey()]
  const server = await serve(({ headers }, res) => {
    res.setHeader('set-cookie', `sid=${session}; Path=/`)
    res.setHeader('x-trace', 'not kept')
    return { seen: `${headers['x-acme']} ${headers.cookie} ${session}` }
  })
  const tape = cassette()
  await tape.use(() => fetch(server.url, { headers: { 'x-acme': key, cookie: `a=${cookie}` } }))
  expect(tape.text()).not.toMatch(/Qm7Lp2|not kept/)
  expect(tape.json().spans[0].response.headers).toEqual({ 'content-type': 'application/json' })
})

test('recorded with a real key in the URL, it replays with a dummy', async () => {
  const [server, tape, key] = [await serve(({ url }) => ({ url })), cassette(), freshKey()]
  const call = (value) =>
    fetch(`${server.url}/v1beta/models/m:generateContent?key=${value}`, {
      method: 'POST',
      body: '{"contents":[]}',
    })
  await tape.use(() => call(key))
  expect(tape.text()).not.toContain(key)
  expect((await tape.replay(() => call('test'))).status).toBe(200)
})

test("a token exchange's reply is removed, and the call that uses it still replays", async () => {
  const [token, secret, tape] = [freshKey(), freshKey(), cassette()]
  const server = await serve(({ url }) =>
    url === '/token' ? { access_token: token } : { ok: true },
  )
  const flow = async () => {
    const body = new URLSearchParams({ client_secret: secret })
    const { access_token } = await (
      await fetch(`${server.url}/token`, { method: 'POST', body })
    ).json()
    return (
      await fetch(`${server.url}/data`, {
        method: 'POST',
        body: JSON.stringify({ note: `use ${access_token}` }),
      })
    ).json()
  }
  expect(await tape.both(flow)).toEqual([{ ok: true }, { ok: true }])
  expect(tape.text()).not.toContain('Qm7Lp2')
})

test("a variable's value is removed from tool results, gzip bodies and errors, however spelt", async () => {
  const secret = 'p@ss/wo"rd&7 Qm7Lp2'
  vi.stubEnv('DB_PASSWORD', secret)
  const server = await serve((_, res) =>
    res
      .writeHead(200, { 'content-encoding': 'gzip' })
      .end(gzipSync(`url=${encodeURIComponent(secret)}`)),
  )
  const tape = cassette()
  const error = await tape
    .use(async () => {
      await (await fetch(server.url)).text()
      await tool('read', async () => ({ nested: JSON.stringify({ secret }) }))()
      await tool('fail', () => Promise.reject(new Error(`bad login ${secret}`)))()
    })
    .catch((thrown) => thrown)
  expect(tape.json().spans).toHaveLength(3)
  expect(tape.text() + error.message + error.stack).not.toContain('Qm7Lp2')
})

test('a key split across stream deltas is removed, and the stream still replays', async () => {
  const pieces = ['key: ', apiKey.slice(0, 20), apiKey.slice(20), ' end']
  const server = await serve((_, res) =>
    res
      .writeHead(200, { 'content-type': 'text/event-stream' })
      .end(completionEvents(pieces).join('')),
  )
  const tape = cassette()
  const read = async () => {
    let text = ''
    for await (const chunk of await client(server).chat.completions.create(
      params('a', { stream: true }),
    ))
      text += chunk.choices[0].delta.content ?? ''
    return text
  }
  expect(await tape.both(read)).toEqual([`key: ${apiKey} end`, 'key: __REDACTED__ end'])
  expect(tape.text()).not.toContain(apiKey.slice(20))
})

test('a key is absent from a miss report, and from a 401 that echoes it', async () => {
  const server = await serve((_, res) =>
    res.writeHead(401).end(JSON.stringify({ error: { message: `Bad key ${apiKey}` } })),
  )
  const tape = cassette()
  const refused = await tape.use(() => chat(server, 'a')).catch((error) => error)
  expect([refused.status, refused.message]).toEqual([401, '401 Bad key __REDACTED__'])
  expect(JSON.stringify([refused.message, refused.stack, refused.error])).not.toContain(apiKey)
  const good = await model()
  await tape.use(() => chat(good, 'a'))
  await expect(tape.replay(() => chat(good, `a ${apiKey}`))).rejects.toThrow('+ a __REDACTED__')
})

test('where a secret cannot be removed, nothing is written and the test says why', async () => {
  const server = await serve((_, res) =>
    res.end(Buffer.concat([Buffer.from([0xff, 0]), Buffer.from(apiKey)])),
  )
  const tape = cassette()
  await expect(tape.use(async () => (await fetch(server.url)).arrayBuffer())).rejects.toThrow(
    /Nothing was written.*secret inside binary/,
  )
  expect(existsSync(tape.path)).toBe(false)
})

test('a checkpoint is undone when what it holds turns out to be a secret', async () => {
  const [key, tape] = [freshKey(), cassette()]
  const server = await serve(({ url }, res) =>
    url === '/token' ? { access_token: key } : res.end(Buffer.from(`\xff\0${key}`, 'latin1')),
  )
  const app = async () => {
    await (await fetch(`${server.url}/file`)).arrayBuffer()
    expect(existsSync(tape.path)).toBe(true)
    await (await fetch(`${server.url}/token`)).json()
  }
  await expect(tape.use(app)).rejects.toThrow('Nothing was written')
  expect(existsSync(tape.path)).toBe(false)
})

test('dummy keys and ordinary words are left alone', async () => {
  vi.stubEnv('OPENAI_API_KEY', 'test')
  const [server, tape] = [await model(), cassette()]
  const text =
    'a test of the task-management-service-endpoint and a risk-assessment-framework-overview'
  const ask = async () =>
    (await client(server, { apiKey: 'test' }).chat.completions.create(params(text))).choices[0]
      .message.content
  expect(await tape.both(ask)).toEqual([`echo: ${text}`, `echo: ${text}`])
})

test('patterns are removed, and named placeholders are put back on replay', async () => {
  const [server, tape] = [await model(), cassette({ redact: [/card \d+/] })]
  await tape.use(() => chat(server, 'acct-77 card 4111'), { placeholders: { ACCOUNT: 'acct-77' } })
  expect(tape.text()).not.toMatch(/acct-77|card 4111/)
  const reply = await tape.replay(() => chat(server, 'acct-99 card 5500'), {
    placeholders: { ACCOUNT: 'acct-99' },
  })
  expect(reply).toBe('echo: acct-99 __REDACTED__')
})

test.for([
  ['Stock of sk-1001-blue-running-shoes', 'Stock of sk-2002-red-leather-wallet'],
  ['Plan: Basic monthly-plan-2024-v1', 'Plan: Basic yearly-plan-2025-v9'],
  ['Read /view?key=PROJ-2024-ticket-0001', 'Read /view?key=PROJ-2024-ticket-0999'],
  ['Read /view?key=9f86d081884c7d659a2f', 'Read /view?key=60303ae22b998861bce3'],
])('what may be a key is removed, but answers for no other value: %s', async ([first, second]) => {
  const [server, tape] = [await model(), cassette()]
  await tape.both(() => chat(server, first))
  expect(tape.text()).not.toContain(first.slice(-16))
  await expect(tape.replay(() => chat(server, second))).rejects.toThrow('No recording matches')
})

test('an unknown host recorded with a key in the URL replays with a dummy', async () => {
  const [server, tape] = [await serve(() => ({})), cassette()]
  const call = (key) => fetch(`${server.url}/maps?key=${key}`)
  await tape.use(() => call(freshKey()))
  expect(tape.text()).not.toContain('Qm7Lp2')
  for (const dummy of ['test', 'fake-api-key', ''])
    expect((await tape.replay(() => call(dummy))).status).toBe(200)
})

test('a value that only the recording run took for a secret still matches', async () => {
  const [server, tape, tenant] = [await model(), cassette(), freshKey()]
  const ask = (id) =>
    client(server).chat.completions.create(params(`for ${id}.`), { headers: { 'x-tenant': id } })
  await tape.use(() => ask(tenant))
  expect(tape.text()).not.toContain(tenant)
  globalThis[Symbol.for('frozen-eval.secrets')].clear()
  expect((await tape.replay(() => ask(tenant))).model).toBe('gpt-4o-mini')
  await expect(tape.replay(() => ask(freshKey()))).rejects.toThrow('No recording matches')
})

test.for(['access_token=KEY&scope=read', '<R><SecretAccessKey>KEY</SecretAccessKey></R>'])(
  'a token exchange that answers %s',
  async (body) => {
    const [server, tape] = [
      await serve((_, res) => res.end(body.replace('KEY', freshKey()))),
      cassette(),
    ]
    await tape.use(async () => (await fetch(server.url)).text())
    expect(tape.text()).toContain('__REDACTED')
    expect(tape.text()).not.toContain('Qm7Lp2')
  },
)

test.for([
  ['OPENAI_API_KEYS', 'aa11bb22cc33dd44ee55ff66', true],
  ['MYSQL_PWD', 'Pw7xk29dLq0z', true],
  ['DB_PASSWORD', '/Xk29dLq0z/Ab77cd', true],
  ['SSH_KEY', '/home/app/id_rsa', false],
  ['SORT_KEY', 'created_at', false],
])('%s=%s is a secret: %s', async ([name, value, secret]) => {
  vi.stubEnv(name, value)
  const tape = cassette()
  await tape.use(tool('read', () => `it is ${value}`))
  expect(tape.text().includes(value)).toBe(!secret)
})

test.for(['', 'a:', 'ab:', 'user:'])('a secret in base64 after "%s" is removed', async (prefix) => {
  const [secret, tape] = [freshKey(), cassette()]
  vi.stubEnv('APP_SECRET', secret)
  await tape.use(tool('read', () => btoa(`${prefix}${secret}!`)))
  expect(tape.text()).not.toContain(btoa(`${prefix}${secret}!`).slice(12, 28))
})

test("a variable's secret is removed although the test unsets it before it is saved", async () => {
  const [server, tape] = [await model(), cassette()]
  const app = (key) => async () => {
    vi.stubEnv('SHOP_TOKEN', key)
    await chat(server, `Sign in with ${key}`).finally(() => vi.unstubAllEnvs())
    await chat(server, 'and then')
  }
  await tape.use(app(freshKey()))
  expect(tape.text()).toContain('Sign in with __REDACTED__')
  expect(tape.text()).not.toContain('Qm7Lp2')
  await tape.replay(app(freshKey()))
  expect(server.requests).toHaveLength(2)
})

test('a secret that was set only inside another cassette is removed from the one around it', async () => {
  const [server, outer, inner, key] = [await model(), cassette(), cassette(), freshKey()]
  await outer.use(async () => {
    vi.stubEnv('SHOP_TOKEN', key)
    const echo = await inner.use(() => chat(server, key))
    vi.unstubAllEnvs()
    await chat(server, echo)
  })
  expect(outer.text()).toContain('echo: __REDACTED__')
  expect(outer.text()).not.toContain(key)
})

test('the search for known shapes is spared JSON in base64, and still finds a web token', () => {
  const encoded = Buffer.from('{"ab":1} '.repeat(50)).toString('base64')
  expect([encoded.split('eyJ').length, mayHaveShape.test(encoded)]).toEqual([51, false])
  expect(scrub('a eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxMjM0In0.Zm9vYmFyYmF6cXV4 b')).toBe(
    'a __REDACTED__ b',
  )
})

test('each piece of a key is found, in any case and without its marks, and words are not', () => {
  const [key, uuid] = ['Yw3Pn8Kq5Us1Ta6Mb2Ve7Jg4Ld9', '3f9a1c7e-5b2d-4e8f-a6c4-9d1b7e3f5a2c']
  const settings = [
    `acme-staging-${key}`,
    uuid,
    'Summer2026-shop',
    '{"a":1,"client_x509_cert":"a"}',
  ].map((value) => ({ name: 'ACME_KEYS', value }))
  const found = (...messages) => piecesIn(messages, settings)
  for (let start = 0; start + 8 <= key.length; start++)
    for (const piece of [key.slice(start, start + 8), key.slice(start).toLowerCase()])
      expect(found(`so '${piece}…'`)).toEqual([piece])
  for (const folded of [uuid.replaceAll('-', ''), uuid.replaceAll('-', ' ')])
    expect(found(`Missing: ${folded}.`)).toEqual([folded])
  expect(found(`ends in ${key[3]}`, key.slice(4, 14))).toEqual([key.slice(4, 14)])
  const ordinary = ['On acme-staging', 'No offers for summer 2026', 'client x509 cert invalid']
  expect(found(...ordinary, `It starts with ${key.slice(0, 7)}…`)).toEqual([])
})

test("an app's own error keeps what is only a piece of a key", async () => {
  const key = freshKey()
  vi.stubEnv('ACME_KEY', key)
  const message = `No such order: ${key.slice(0, 12)}`
  const error = await cassette()
    .use(() => Promise.reject(new Error(message)))
    .catch((error) => error)
  expect(error.message).toBe(message)
})

test("a prompt that quotes how a token starts replays where the token's variable is not set", async () => {
  const start = 'eyJhbGciOiJIUzI1NiIsInR5cCI6IkpXVCJ9'
  const [server, tape] = [await serve(() => ({ ok: true })), cassette()]
  const call = () => fetch(server.url, { method: 'POST', body: `It looks like ${start}...` })
  vi.stubEnv('STORE_KEY', `${start}.${freshKey()}`)
  await tape.use(call)
  vi.unstubAllEnvs()
  expect(await (await tape.replay(call)).json()).toEqual({ ok: true })
})

test("a placeholder's value is kept out of a key and a number, and comes back as it was", async () => {
  const account = -482915573026
  const find = tool('find', async ({ id }) => ({ id, [`acct-${id}`]: 1, created: 1700000000 }))
  const [tape, options] = [cassette(), { placeholders: { ACCOUNT: String(account) } }]
  const recorded = await tape.use(() => find({ id: account }), options)
  expect(tape.text()).not.toContain(String(account))
  expect(await tape.use(() => find({ id: account }), { ...options, mode: 'none' })).toEqual(
    recorded,
  )
})

test('a pattern finds its text in a URL', () => {
  const redact = [/[a-z.]+@corp\.test/]
  expect(scrub('/a%20b?u=jo.k%40corp.test&v=%2Fx%40corp%2Etest%21', { redact })).toBe(
    '/a%20b?u=__REDACTED__&v=%2F__REDACTED__%21',
  )
  expect(scrub('?next=%2F%3Fu%3Djo%2540corp.test%26', { redact })).toBe(
    '?next=%2F%3Fu%3D__REDACTED__%26',
  )
  const names = { redact: [/José \w+/] }
  expect(scrub('?q=%F0%9F%99%82+Jos%C3%A9+Ruiz+%C3%A9', names)).toBe(
    '?q=%F0%9F%99%82+__REDACTED__+%C3%A9',
  )
  expect(scrub('?u=jo%40corp.test&x=100%', { masked: true })).toBe('?u=__EMAIL__&x=100%')
})

test("an inner cassette hides what the outer does, and the outer's run has the inner's values", async () => {
  const send = tool('send', async (to, from) => to === from)
  const [outer, inner] = [cassette(), cassette()]
  const run = (mode) =>
    outer.use(
      async () => {
        const options = { mode, placeholders: { FROM: 'desk@corp.test' } }
        await inner.use(() => send('joanna@corp.test', 'desk@corp.test'), options)
        return fe.run().toolCalls[0].args
      },
      { mode, redact: ['joanna@corp.test'] },
    )
  await run('once')
  expect(inner.text()).not.toContain('corp.test')
  expect(await run('none')).toEqual(['joanna@corp.test', 'desk@corp.test'])
})

test('a recording from which less was taken out still answers its own call, and no other', async () => {
  const [send, tape] = [tool('send', async (mail) => mail.link.length), cassette()]
  const mail = { to: 'jo@corp.test', link: '/?u=jo%40corp.test' }
  await tape.use(() => send(mail), { redact: [/^jo@corp\.test/] })
  expect(tape.text()).toContain(mail.link)
  const redact = [/[a-z]+@corp\.test/]
  expect(await tape.replay(() => send(mail), { redact })).toBe(18)
  const other = tape.replay(() => send({ ...mail, link: '/?u=al%40corp.test' }), { redact })
  await expect(other).rejects.toMatchObject({ code: 'miss' })
})

test("the key of a judge function's own client is in no echo", async () => {
  const key = freshKey()
  const server = await serve(({ headers }, res) => res.writeHead(401).end(headers.authorization))
  const judge = async () => {
    const response = await fetch(server.url, { headers: { authorization: `Bearer ${key}` } })
    throw new Error(await response.text())
  }
  const { metrics } = await cassette().use(() =>
    evaluate(relevance({ judge }), 'a', { input: 'b' }),
  )
  expect(metrics[0].reason).toContain('Bearer __REDACTED__')
})

test('a random value in a URL is hidden under a longer name too, but not a place in a list', () => {
  const hides = (name) =>
    !scrub(`wss://voice.example/?a=1&${name}=Zq81LmX0pW72nRt5Kc`).includes('Zq81')
  const secret = [
    'xi-api-key',
    'single_use_token',
    'conversation_signature',
    'jwt',
    'access_key',
    'accessKey',
    'oauth2_token',
    'privateToken',
    'preview_token',
    'statuspage_api_key',
    'async_token',
  ]
  const plain = [
    'page_token',
    'next_token',
    'continuation-token',
    'nextPageToken',
    'syncToken',
    'agent_id',
    'ticket',
    'sort_key',
  ]
  expect([...secret, ...plain].filter(hides)).toEqual(secret)
})

test.for([
  ["a warehouse's row", (one) => [{ DB_PASSWORD: one }, { CUSTOMER_KEY: 'Kept4Xq9Zw7c9e6679' }]],
  ["Vault's one value", (one) => ({ lease_duration: 0, data: { value: one, user: 'Kept4Xq9Zw' } })],
  [
    'a nested field of any name',
    (one) => ({ SecretString: JSON.stringify({ crm: { x: one }, host: 'Kept4Xq9Zw' }) }),
  ],
  ['variables', (one) => ({ DB_PASSWORD: one, PARTITION_KEY: 'Kept4Xq9Zw' })],
  [
    'Secrets Manager',
    (one) => ({ SecretString: JSON.stringify({ stripeKey: one, host: 'Kept4Xq9Zw' }) }),
  ],
  [
    'Parameter Store',
    (one) => [
      { Type: 'SecureString', Value: one },
      { Type: 'String', Value: 'Kept4Xq9Zw' },
    ],
  ],
  ['Key Vault', (one) => ({ id: 'https://a.vault.azure.net/secrets/Kept4Xq9Zw', value: one })],
  ['Vault', (one) => ({ lease_duration: 0, data: { data: { db_pass: one, user: 'Kept4Xq9Zw' } } })],
])('a secret that is fetched and never sent is kept out: %s', async ([name, answer]) => {
  const secret = `Hx7pQ2${btoa(name).slice(0, 12)}`
  const [server, tape] = [await serve(() => answer(secret)), cassette()]
  await tape.use(() => fetch(server.url).then((reply) => reply.json()))
  expect([tape.text().includes(secret), tape.text().includes('Kept4Xq9Zw')]).toEqual([false, true])
})
