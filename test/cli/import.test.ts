import { existsSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { loadRun, tool, useCassette } from '../../src/index.js'
import { chat, params } from '../support/chat.js'
import { model } from '../support/model.js'
import { project } from '../support/project.js'
import { completion } from '../support/server.js'

const secret = 'a1B2c3D4e5F6g7H8i9J0'
const url = 'http://127.0.0.1/v1/chat/completions'
const [asked, said] = [params('hi'), completion(`é ${secret}`)].map((value) =>
  JSON.stringify(value),
)
const zipped = gzipSync(said)
const yamlOf = (top, request, body) => `${top}:
- request: { method: post, uri: "${url}", headers: { Authorization: [Bearer ${secret}] }, body: ${request} }
  response:
    status: { code: 200, message: OK }
    headers: { Content-Type: [application/json], Content-Encoding: [gzip] }
    body: { string: ${body} }`

const files = {
  'vcrpy.yaml': yamlOf('interactions', `'${asked}'`, `!!binary ${zipped.toString('base64')}`),
  'decoded.yaml': yamlOf('interactions', `'${asked}'`, `'${said}'`),
  'ruby.yml': yamlOf(
    'http_interactions',
    `{ string: '${asked}' }`,
    `!binary ${zipped.toString('base64')}`,
  ),
  'browser.har': `\ufeff${JSON.stringify({
    log: {
      entries: [
        {
          request: {
            method: 'POST',
            url,
            headers: [{ name: 'x-api-key', value: secret }],
            postData: { text: asked },
          },
          response: {
            status: 200,
            content: {
              mimeType: 'application/json',
              encoding: 'base64',
              text: Buffer.from(said).toString('base64'),
            },
          },
        },
      ],
    },
  })}`,
  'nock.json': JSON.stringify([
    {
      scope: 'http://127.0.0.1:80',
      method: 'POST',
      path: '/v1/chat/completions',
      body: params('hi'),
      reqheaders: { authorization: secret },
      status: 200,
      response: [zipped.toString('hex')],
      rawHeaders: ['Content-Type', 'application/json', 'Content-Encoding', 'gzip'],
    },
  ]),
}

test.for(Object.keys(files))(
  '%s imports without its key, and replays through the SDK',
  async (name) => {
    const [repo, server] = [project(files), await model()]
    expect(await repo.cli(['import', name, '--output', 'out.json'])).toMatchObject({
      code: 0,
      stderr: '',
    })
    expect(
      await useCassette({ path: `${repo.dir}/out.json`, mode: 'none' }, () => chat(server, 'hi')),
    ).toMatch(/^é __REDACTED\w+__$/)
    expect((await repo.cli(['import', name, '--output', 'out.json'])).stderr).toContain('--force')
  },
)

test("evalcraft's tools replay, and its model calls can be scored", async () => {
  const spans = [
    {
      kind: 'llm_response',
      model: 'm',
      output: 'ok',
      token_usage: { prompt_tokens: 3, completion_tokens: 1 },
      cost_usd: 0.5,
    },
    { kind: 'tool_call', tool_name: 'find', tool_args: { id: 1 }, tool_result: { $type: 'x' } },
  ]
  const repo = project({ 'in.json': JSON.stringify({ cassette: { input_text: 'q' }, spans }) })
  await repo.cli(['import', 'in.json', '-o', 'out.json'])
  const path = `${repo.dir}/out.json`
  expect(loadRun(path)).toMatchObject({
    input: 'q',
    costUsd: 0.5,
    toolCalls: [{ name: 'find', args: { id: 1 } }],
  })
  expect(
    await useCassette({ path, mode: 'none' }, () => tool('find', async () => 'ran')({ id: 1 })),
  ).toEqual({ $type: 'x' })
})

test.for([
  ['', 'is not a VCR.py'],
  ['a: [', 'neither JSON nor YAML'],
  ['[]', 'holds no call'],
  ['interactions: [{ request: { method: get } }]', 'entry 1: it has no method or no http URL'],
])('%j is refused, and nothing is written', async ([text, message]) => {
  const repo = project({ 'in.yaml': text })
  expect(await repo.cli(['import', 'in.yaml', '-o', 'out.json'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  })
  expect(existsSync(`${repo.dir}/out.json`)).toBe(false)
})
