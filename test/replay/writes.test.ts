// A read depends on the writes before it, of which a replay sends none.
import { randomBytes } from 'node:crypto'
import { expect, onTestFinished, test, vi } from 'vitest'
import { tool } from '../../src/run/trace.js'
import { cassette, pause } from '../support/chat.js'
import { outcomes } from '../support/outcomes.js'
import { pluginConfig, project } from '../support/project.js'
import { serve } from '../support/server.js'

async function tickets() {
  let ticket
  const reset = () => {
    ticket = { status: 'open' }
  }
  reset()
  const server = await serve(({ method, json }) => {
    if (method !== 'GET')
      Object.assign(ticket, json, json.status && { status: json.status.toLowerCase() })
    return { data: ticket }
  })
  const api = async (method, body) => {
    const init = {
      method,
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    }
    return (await (await fetch(`${server.url}/tickets/1`, init)).json()).data
  }
  const app =
    (...writes) =>
    async () => {
      await pause(2)
      for (const write of writes) await api('PATCH', write)
      return api('GET')
    }
  return { app, api, reset }
}

test('a read misses once the app no longer makes the write before it, and -u reads again', async () => {
  const [{ app, reset }, tape] = [await tickets(), cassette({ mode: 'update' })]
  await tape.use(app({ status: 'closed' }))
  await expect(tape.replay(app())).rejects.toThrow(
    /came after a PATCH \S+ that this run has not made/,
  )
  reset()
  expect(await tape.both(app())).toEqual(Array(2).fill({ status: 'open' }))
})

test('-u also sees one write of two go, and a plain replay minds no PUT that an earlier test may have made', async () => {
  const [{ app, api, reset }, tape, other] = [
    await tickets(),
    cassette({ mode: 'update' }),
    cassette(),
  ]
  await tape.use(app({ note: 'a' }, { status: 'closed' }))
  reset()
  await api('PATCH', { note: 'a' })
  expect(await tape.use(app({ note: 'a' }))).toEqual({ status: 'open', note: 'a' })
  await other.use(() => api('PUT', { note: 'b' }).then(app()))
  expect((await other.replay(app())).note).toBe('b')
})

test('a search is no write, and a refusal ends when the change is undone', async () => {
  const server = await serve(() => ({}))
  const app = (path, last) => async () => {
    await pause(2)
    for (const body of ['a', last])
      await fetch(`${server.url}/docs${path}`, { method: 'POST', body })
    return (await fetch(`${server.url}/docs`)).status
  }
  const [tape, other] = [cassette({ mode: 'update' }), cassette({ mode: 'update' })]
  for (const last of ['b', 'c']) expect(await tape.use(app('/points/query', last))).toBe(200)
  await other.use(app('', 'b'))
  await expect(other.use(app('', 'c'))).rejects.toThrow('may be out of date')
  await expect(other.replay(app('', 'c'))).rejects.toThrow('may be out of date')
  expect(await other.both(app('', 'b'))).toEqual([200, 200])
})

test('a write that came later, or overlapped the read, is not missed', async () => {
  const [{ api }, tape] = [await tickets(), cassette()]
  await tape.use(async () => {
    await Promise.all([api('PATCH', { note: 'a' }), api('GET')])
    await api('PATCH', { status: 'closed' })
  })
  expect((await tape.replay(() => api('GET'))).status).toBe('open')
})

test('a new read fails, on every replay too, if the service lacks a replayed write', async () => {
  const [{ app, reset }, tape] = [await tickets(), cassette({ mode: 'update' })]
  const noted = (note) => app({ status: 'closed' }, { note })
  await tape.use(noted('a'))
  expect(await tape.use(noted('b'))).toEqual({ status: 'closed', note: 'b' })
  reset()
  await expect(tape.use(noted('c'))).rejects.toThrow(/lacks the "status" that PATCH/)
  for (const mode of ['none', 'update'])
    await expect(tape.use(noted('c'), { mode })).rejects.toThrow('may be out of date')
  expect(await tape.both(noted('c'), { mode: 'all' })).toEqual(
    Array(2).fill({ status: 'closed', note: 'c' }),
  )
})

test('a first read only warns of that, since the service may have moved on by itself', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const [{ app, api, reset }, tape] = [await tickets(), cassette({ mode: 'update' })]
  await tape.use(() => api('PATCH', { status: 'queued' }))
  reset()
  await tape.both(app({ status: 'queued' }))
  expect(warn.mock.calls).toEqual([[expect.stringContaining('lacks the "status"')]])
})

test('a field that the service respells, or that a later write changes, is no sign of that', async () => {
  const [{ app }, tape] = [await tickets(), cassette({ mode: 'update' })]
  for (const note of ['b', 'c'])
    expect(await tape.use(app({ status: 'CLOSED', note: 'a' }, { note }))).toEqual({
      status: 'closed',
      note,
    })
})

test("a replay takes a client's login from whichever test recorded it, but not for other credentials", async () => {
  const server = await serve(({ url }) =>
    url === '/token' ? { access_token: 'q8Zr2LmX0vB7nK4tY1wC' } : {},
  )
  const app = project({
    'vitest.config.ts': pluginConfig("{ hermetic: true, recordHosts: ['127.0.0.1'] }"),
    'a.test.ts': `import { test } from 'vitest'
      let token
      const body = new URLSearchParams({ grant_type: 'client_credentials', client_id: process.env.ID ?? 'shop' })
      if (process.env.IN_HEADER) body.delete('client_id')
      test.for(['one', 'two'])('%s', async (name) => {
        token ??= (await (await fetch('${server.url}/token', { method: 'POST', body })).json()).access_token
        await fetch('${server.url}/' + name, { headers: { authorization: 'Bearer ' + token } })
      })`,
  })
  await app.vitest()
  const failed = async (env) => (await outcomes(app, ['-t', 'two'], { CI: 'true', ...env })).failed
  expect([await failed(), await failed({ ID: 'other' })]).toEqual([[], ['two']])
  expect(server.requests).toHaveLength(3)
  await app.vitest([], { FE_MODE: 'all', IN_HEADER: '1' })
  expect(await failed({ IN_HEADER: '1' })).toEqual(['two'])
})

test("-u leaves a file alone if only the ids and times in a live tool's result are new", async () => {
  const [{ api }, tape] = [await tickets(), cassette({ mode: 'update' })]
  const app = (status) => () => {
    const row = () => ({
      status,
      id: randomBytes(16).toString('hex'),
      at: new Date(Math.random() * 1e12),
    })
    tool('insert', row, { live: true })()
    return api('GET')
  }
  await tape.use(app('new'))
  const before = tape.text()
  await tape.use(app('new'))
  expect(tape.text()).toBe(before)
  await tape.use(app('other'))
  expect(tape.text()).toContain('other')
})

test('a recording made whole is not refused, though only its write came out new', async () => {
  let count = 0
  const server = await serve(({ method }) => (method === 'POST' ? { id: ++count } : {}))
  const app = (fails) => async () => {
    await pause(2)
    for (const method of ['DELETE', 'POST', 'GET'])
      await (await fetch(`${server.url}/cart`, { method })).text()
    if (fails) throw new Error('Wrong')
    return true
  }
  const tape = cassette({ mode: 'all' })
  await tape.use(app())
  await expect(tape.use(app(true))).rejects.toThrow('Wrong')
  expect(await tape.replay(app())).toBe(true)
})
