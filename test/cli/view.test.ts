import { readFileSync, rmSync } from 'node:fs'
import { request } from 'node:http'
import { expect, test } from 'vitest'
import { checkout, project } from '../support/project.js'
import { viewer } from './viewer.js'

const results = readFileSync(`${checkout}/fixtures/format-1/results.json`, 'utf8')

async function started() {
  const repo = project({ '.frozen-eval/results.json': results })
  const { address, running } = await viewer(repo)
  const token = address.searchParams.get('token')
  const send = (path, headers = {}, body) =>
    new Promise((resolve, reject) => {
      const options = { host: address.hostname, port: address.port, path, headers }
      request({ ...options, method: body ? 'POST' : 'GET' }, async (response) =>
        resolve({
          status: response.statusCode,
          text: String(Buffer.concat(await response.toArray())),
        }),
      )
        .on('error', reject)
        .end(body)
    })
  const signed = { authorization: `Bearer ${token}` }
  const json = async (path, body) =>
    JSON.parse((await send(path, signed, body && JSON.stringify(body))).text)
  return { repo, address, running, token, signed, send, json }
}

test('view needs its token, its own host and origin, and serves no file', async () => {
  const { repo, address, running, token, signed, send } = await started()
  expect(address.hostname).toBe('127.0.0.1')
  expect((await send(`/?token=${token}`)).text).toContain("connect-src 'self'")
  const statuses = async (...replies) => (await Promise.all(replies)).map(({ status }) => status)
  expect(
    await statuses(
      send('/'),
      send('/data'),
      send(`/?token=${'0'.repeat(token.length)}`),
      send('/label', {}, '{}'),
      send('/data', { ...signed, host: `site.test:${address.port}` }),
      send('/data', { ...signed, origin: 'http://site.test' }),
      send('/label', { ...signed, origin: 'null' }, '{}'),
    ),
  ).toEqual(Array(7).fill(403))
  const paths = [
    '/package.json',
    '/../package.json',
    '/.frozen-eval/results.json',
    '/report-app.js',
  ]
  expect(await statuses(...paths.map((path) => send(path, signed)))).toEqual(Array(4).fill(404))
  const bodies = ['{', 'null', '{"key":"none","passed":true}', `"${'x'.repeat(70_000)}"`]
  expect(await statuses(...bodies.map((body) => send('/label', signed, body)))).toEqual(
    Array(4).fill(400),
  )
  expect((await repo.cli(['view', '--port', address.port])).output).toContain(
    'Name another with --port',
  )
  running.child.kill('SIGINT')
  expect((await running).code).toBe(0)
})

test('a verdict is sent only after a label, which outlives a new run and spares a damaged file', async () => {
  const { repo, signed, send, json } = await started()
  const { all } = await json('/queue')
  const [key] = all
  expect(JSON.stringify(await json(`/output?key=${key}`))).not.toMatch(/score|reason|passed/)

  rmSync(`${repo.dir}/.frozen-eval/results.json`)
  await expect.poll(async () => (await json('/pulse')).running, { timeout: 10_000 }).toBe(true)
  repo.write({ '.frozen-eval/results.json': '{ cut' })
  await expect
    .poll(async () => (await json('/pulse')).problem, { timeout: 10_000 })
    .toContain('cannot be shown')
  repo.write({ '.frozen-eval/results.json': JSON.stringify({ ...JSON.parse(results), tests: [] }) })
  await expect
    .poll(() => json('/pulse'), { timeout: 10_000 })
    .toEqual({ version: 2, running: false, corrected: [] })

  const { question } = await json('/label', { key, passed: false, note: ' too short ' })
  expect(question.answer).toMatchObject({ passed: false, metrics: expect.any(Array) })
  expect(JSON.parse(repo.read('frozen-eval.labels.json')).labels).toMatchObject([
    { key, passed: false, note: 'too short' },
  ])

  repo.write({ 'frozen-eval.labels.json': '<<<<<<< ours' })
  expect((await send('/label', signed, JSON.stringify({ key, passed: true }))).status).toBe(500)
  expect(repo.read('frozen-eval.labels.json')).toBe('<<<<<<< ours')
})
