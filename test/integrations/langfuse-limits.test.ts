import { expect, test, vi } from 'vitest'
import { langfuse, scoreTraces } from '../../src/integrations/langfuse/index.js'
import { standIn } from './langfuse-stand-in.js'
import { says } from './otel-spans.js'

const observations = (more) =>
  ['a', 'b', 'c'].map((traceId) => ({
    traceId,
    id: 'root',
    type: 'GENERATION',
    startTime: '2026-01-01T00:00:00.000Z',
    output: 'Hi',
    ...more,
  }))
const queryOf = ({ url }) => Object.fromEntries(new URL(url, 'http://localhost').searchParams)
const refuse = (res, status, headers) => res.writeHead(status, headers).end('{"message":"No"}')

async function project(options, own) {
  const server = await standIn({ observations: observations(), ...options })
  return { server, client: langfuse({ ...server.connection, ...own }) }
}

test('an older server gets one score per request, and a bad score costs no other', async () => {
  const stored = []
  const intercept = ({ method, json }, res) => {
    if (method !== 'POST') return undefined
    if (Array.isArray(json) || (json.traceId === 'b' && json.name === 'says'))
      return refuse(res, 400)
    stored.push(json)
    return { id: json.id }
  }
  const { server, client } = await project({ intercept })
  const scored = await scoreTraces(await client.traces(), says('Hi'))
  await expect(client.pushScores(scored)).rejects.toThrow('rejected 1 of 6 scores')
  await client.pushScores(scored.slice(0, 1))
  expect(stored).toHaveLength(7)
  expect(server.requests.filter(({ json }) => Array.isArray(json))).toHaveLength(1)
})

test('a page of observations that is too large is asked for in smaller ones', async () => {
  const intercept = (request, res) => {
    const { fields = '', limit } = queryOf(request)
    return fields.includes('io') && limit > 4 ? refuse(res, 413) : undefined
  }
  const { client } = await project({ intercept })
  expect((await client.traces()).map(({ output }) => output)).toEqual(['Hi', 'Hi', 'Hi'])
})

test('numbered pages that shrink half way lose no item', async () => {
  const all = Array.from({ length: 75 }, (_, id) => ({ id }))
  const intercept = (request, res) => {
    const { limit, page = 1 } = queryOf(request)
    const data = all.slice((page - 1) * limit, page * limit)
    if (data.includes(all[63]) && limit > 2) return refuse(res, 422)
    return { data, meta: { totalPages: Math.ceil(all.length / limit) } }
  }
  const { client } = await project({ intercept })
  expect((await client.dataset('big')).map(({ id }) => id)).toEqual(all.map(({ id }) => `${id}`))
})

test('large outputs are sent in requests of under 5 MB', async () => {
  const items = ['a', 'b', 'c', 'd'].map((id) => ({ id, datasetName: 'big', input: id }))
  const { server, client } = await project({ observations: [], items })
  const task = () => 'Hi '.repeat(450_000)
  await client.scoreDataset('big', { name: 'long', task, metrics: says('Hi') })
  expect(server.observations).toHaveLength(4)
  expect(Math.max(...server.requests.map(({ bytes }) => bytes.length))).toBeLessThan(5e6)
})

test('after a 429, other requests wait too', async () => {
  let second
  let open = 0
  let refused = 0
  const intercept = (_, res) => {
    open ||= performance.now() + 300
    if (performance.now() >= open) return undefined
    refused++
    second ??= new Promise((done) => setTimeout(done, 200)).then(() => client.traces())
    return refuse(res, 429, { 'retry-after': '0.35' })
  }
  const { client } = await project({ intercept })
  await client.traces()
  expect(await second).toHaveLength(3)
  expect(refused).toBe(1)
})

test('a trace that is listed and then not given is reported', async () => {
  const intercept = (request) =>
    queryOf(request).fields?.includes('io') ? { data: [] } : undefined
  const onSkip = vi.fn()
  const { client } = await project({ intercept }, { onSkip })
  expect(await client.traces()).toEqual([])
  expect(onSkip.mock.calls.map(([{ id }]) => id)).toEqual(['a', 'b', 'c'])
})

test('cache writes are priced where Langfuse states no cost', async () => {
  const usageDetails = { input: 0, cache_creation_input_tokens: 100, output: 0 }
  const { client } = await project({
    observations: observations({ model: 'claude-haiku-4-5', usageDetails }),
  })
  expect((await client.traces())[0].costUsd).toBeCloseTo(125 / 1e6, 12)
})
