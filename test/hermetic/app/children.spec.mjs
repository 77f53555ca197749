import { exec, execFileSync, fork, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { promisify } from 'node:util'
import { Worker } from 'node:worker_threads'
import { afterAll, beforeAll, expect, inject, test } from 'vitest'

const shell = async (command) => (await promisify(exec)(command)).stdout
const script = (text) => `import('./ask.mjs').then((app) => app.ask('${text}')).then(console.log)`
const post = async (url, body) => (await fetch(`${url}/api/chat`, { method: 'POST', body })).text()

let child
let url
beforeAll(async () => {
  child = fork('server.mjs', ['serve'])
  url = (await once(child, 'message'))[0]
})
afterAll(() => child.kill())

test('a Node child behind a shell', async () => {
  expect(await shell(`node -e "${script('child')}"`)).toMatch(/child|fallback/)
})

test('a program that only reads base URL variables', async () => {
  const ask = `import('./ask.mjs').then((app) => app.ask('other', process.env.OPENAI_BASE_URL)).then(console.log)`
  expect(await shell(`NODE_OPTIONS= node -e "${ask}"`)).toMatch(/other|fallback/)
})

test('a worker thread', async () => {
  const code = script('thread').replace(
    'console.log',
    "(text) => require('worker_threads').parentPort.postMessage(text)",
  )
  expect((await once(new Worker(code, { eval: true }), 'message'))[0]).toMatch(/thread|fallback/)
})

test.concurrent.for(['one', 'two'])('a server from beforeAll, %s', async (name) => {
  expect(await post(url, `server ${name}`)).toMatch(/server|fallback/)
})

test.concurrent.for(['main', 'child'])('a server from global setup, in %s', async (name) => {
  expect(await post(inject('servers')[name], `global ${name}`)).toMatch(/global|fallback/)
})

test('git works', async () => {
  expect([await shell('git --version'), `${execFileSync('git', ['--version'])}`]).toEqual([
    expect.stringContaining('git version'),
    expect.stringContaining('git version'),
  ])
})

test.runIf(process.env.CHANGED)('a child that is waited for', () => {
  spawnSync('node', ['-e', script('sync')])
})
