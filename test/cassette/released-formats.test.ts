import { cpSync } from 'node:fs'
import { expect, test } from 'vitest'
import { app as formatTwoApp } from '../../fixtures/format-2/app.mjs'
import { tool, useCassette } from '../../src/index.js'
import { model } from '../support/model.js'
import { checkout, project } from '../support/project.js'

test('the cassettes, results, baseline and labels of format 1 open whole', async () => {
  const [app, server] = [project(), await model()]
  cpSync(`${checkout}/fixtures/format-1`, app.dir, { recursive: true })
  const json = async (...args) => JSON.parse((await app.cli([...args, '--json'])).stdout)
  const run = await app.vitest([], { ...server.offline, CI: 'true' })
  expect(run.stdout, run.output).toContain('10 replayed, 0 recorded')
  expect([run.code, server.requests]).toEqual([0, []])

  for (const results of ['results.json', '.frozen-eval/results.json']) {
    expect(await json('golden', 'compare', '--results', results)).toMatchObject({
      passed: true,
      added: [],
      removed: [],
      metrics: [{ paired: { count: 1, change: 0 } }, { paired: { count: 2, change: 0 } }],
    })
    expect((await json('calibrate', '--results', results)).judges).toMatchObject([
      { count: 1 },
      { count: 2 },
    ])
  }
})

test("format 1's shared cassettes and marks of guessed secrets still match", async () => {
  const read = (name, path) =>
    useCassette({ path: `${checkout}/fixtures/format-1/named/${name}.json`, mode: 'none' }, () =>
      tool('read', () => expect.unreachable())(path),
    )
  expect([
    await read('shared', 'three'),
    await read('own', '/view?key=report-2026-quarter-4'),
  ]).toEqual([5, 31])
  await expect(read('own', '/view?key=report-2026-quarter-3')).rejects.toThrow('No recording')
})

test('what format 2 added replays whole', async () => {
  const path = `${checkout}/fixtures/format-2/all.json`
  const options = { path, mode: 'none', recordHosts: ['127.0.0.1'], failOnUnused: true }
  const server = await model()
  expect(await useCassette(options, () => formatTwoApp(`127.0.0.1:${server.port}`))).toEqual({
    sameId: true,
    cookies: ['theme=dark', 'lang=en'],
    vector: Array.from({ length: 400 }, (_, i) => i / 512),
    stream: 'data: {"n":1}\n\n',
    reply: 'pong',
  })
  expect(server.requests).toEqual([])
})
