import { expect, test } from 'vitest'
import { fe, mockLLM } from '../../src/index.js'
import { cassette } from '../support/chat.js'
import { apiKey, model } from '../support/model.js'
import { checkout } from '../support/project.js'

const node = (script, options) =>
  fe.exec(process.execPath, ['--input-type=module', '-e', script], { cwd: checkout, ...options })
const agent = (content) => `
  import OpenAI from 'openai'
  const reply = await new OpenAI().chat.completions.create({ model: 'm', messages: [{ role: 'user', content: '${content}' }] }).catch(() => {})
  console.log(reply?.choices[0].message.content)
  console.error('done')
  process.exitCode = 3`

test('a child is recorded, replayed with no key, and its miss fails the run', async () => {
  const [server, tape] = [await model(), cassette({ recordHosts: [] })]
  const result = { exitCode: 3, stdout: 'echo: hi\n', stderr: 'done\n' }
  await expect(tape.use(() => node(agent('hi'), { env: server.offline }))).rejects.toThrow(
    'OPENAI_API_KEY is not set',
  )
  expect(await tape.use(() => node(agent('hi'), { env: server.env }))).toEqual(result)
  expect(server.requests[0].headers.authorization).toBe(`Bearer ${apiKey}`)
  expect(await tape.replay(() => node(agent('hi'), { env: server.offline }))).toEqual(result)
  await expect(tape.replay(() => node(agent('bye'), { env: server.offline }))).rejects.toThrow(
    '+ bye',
  )
  expect(server.requests).toHaveLength(1)
  expect(tape.text()).not.toMatch(new RegExp(`${apiKey}|OPENAI_BASE_URL`))
})

test('mocks answer a child', async () => {
  const server = await model()
  mockLLM().on('hi', 'mocked')
  expect((await node(agent('hi'), { env: server.offline })).stdout).toBe('mocked\n')
})

test("the recorder serves only its own path, and only under the provider's URL", async () => {
  const server = await model()
  const script = `
    import http from 'node:http'
    const { hostname, port, pathname } = new URL(process.env.OPENAI_BASE_URL)
    for (const path of ['/v1/models', pathname.replace(/\\w/, 'x') + '/models', pathname + '/../admin', '${server.url}/v1/models'])
      console.log(await new Promise((done) => http.get({ hostname, port, path }, (res) => done(res.resume().statusCode))))
    console.log(hostname)`
  const { stdout } = await cassette().use(() => node(script, { env: server.env }))
  expect([stdout, server.requests]).toEqual(['403\n403\n403\n403\n127.0.0.1\n', []])
})

test('on replay, a request through the proxy variables is a miss', async () => {
  const server = await model()
  const script = `import { ProxyAgent, fetch } from 'undici'
    await fetch('${server.url}/page', { dispatcher: new ProxyAgent(process.env.HTTPS_PROXY) }).catch(() => {})`
  await expect(cassette().replay(() => node(script, { env: server.offline }))).rejects.toThrow(
    "Refused the child process's request",
  )
  expect(server.requests).toEqual([])
})

test('input reaches the child, and a missing program is named', async () => {
  await cassette().use(async () => {
    expect((await node('process.stdin.pipe(process.stdout)', { input: 'é $HOME' })).stdout).toBe(
      'é $HOME',
    )
    await expect(fe.exec('no-such-program-here')).rejects.toThrow('Cannot run no-such-program-here')
  })
})

test('a process that the child leaves running is not waited for', async () => {
  const script = `import { spawn } from 'node:child_process'
    const left = spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], { stdio: 'inherit' })
    left.unref()
    console.log(left.pid)`
  const { exitCode, stdout } = await cassette().use(() => node(script))
  expect([exitCode, process.kill(Number(stdout))]).toEqual([0, true])
})
