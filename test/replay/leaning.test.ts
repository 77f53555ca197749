// A new call that leans on a replayed one.
import { randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { cassette, chat } from '../support/chat.js'
import { completion, serve } from '../support/server.js'

const refuse = (res, status, message) =>
  res
    .writeHead(status, { 'content-type': 'application/json' })
    .end(JSON.stringify({ error: { message } }))

async function guarded(header = 'authorization') {
  const tokens = []
  const server = await serve(({ url, headers }, res) => {
    if (url === '/token') {
      tokens.push(`t0${randomBytes(16).toString('hex')}`)
      return { access_token: tokens.at(-1) }
    }
    return headers[header].endsWith(tokens.at(-1)) ? { ok: url } : refuse(res, 401, 'Who?')
  })
  const login = async () =>
    (await (await fetch(`${server.url}/token`, { method: 'POST', body: 'id=1' })).json())
      .access_token
  const get = async (token, path) =>
    (await fetch(server.url + path, { headers: { [header]: `Bearer ${token}` } })).json()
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
  const [{ app }, tape] = [await guarded('x-token'), cassette({ recordErrors: true })]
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
    /no longer has file-abc123, which a replayed call to POST .*\/files made/,
  )
})
