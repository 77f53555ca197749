import { readFileSync } from 'node:fs'
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js'
import { expect, onTestFinished, test, vi } from 'vitest'
import {
  evaluate,
  fe,
  loadRun,
  mockLLM,
  toolArgsValid,
  toolCalled,
  toolNotCalled,
} from '../../src/index.js'
import {
  askWithTools,
  captureExpectations,
  listTools,
  sideBySide,
} from '../../src/integrations/mcp/index.js'
import { cassette } from '../support/chat.js'
import { completion, serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'
import { filesServer } from './mcp-server.mjs'

const transports = {
  async stdio() {
    const STARTS = tempPath()
    const server = {
      command: process.execPath,
      args: [`${import.meta.dirname}/mcp-server.mjs`],
      env: { STARTS },
    }
    return { server, uses: () => readFileSync(STARTS).length }
  },
  async http() {
    const { url, requests } = await serve(async ({ json }, res) => {
      const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: undefined })
      await filesServer().connect(transport)
      await transport.handleRequest(res.req, res, json)
      return res
    })
    return { server: { url: `${url}/mcp` }, uses: () => requests.length }
  },
}

/** A model that calls the tool whose description is the request, then repeats its result. */
async function chooser() {
  const server = await serve(({ json: { model, messages, tools } }) => {
    if (messages.length > 1) return completion(messages.at(-1).content)
    const { name } = tools.find(
      (one) =>
        one.function.description === (model === 'rash' ? 'files.delete' : messages[0].content),
    ).function
    return completion({ toolCalls: [{ name, args: { path: 'a|b' } }] })
  })
  vi.stubEnv('OPENAI_BASE_URL', `${server.url}/v1`)
  vi.stubEnv('OPENAI_API_KEY', 'test')
  return server
}

test.for(Object.keys(transports))(
  'over %s, names map there and back, and replay needs no server or key',
  async (kind) => {
    const [{ server, uses }, provider, tape] = [
      await transports[kind](),
      await chooser(),
      cassette(),
    ]
    const toolCalls = [{ name: 'files.read', args: { path: 'a|b' } }]
    const run = async () => {
      const asked = await askWithTools('files.read', {
        model: 'openai:m',
        servers: [server],
        maxTurns: 3,
      })
      expect(asked).toMatchObject({
        text: 'files.read of a|b',
        toolCalls,
        results: [{ isError: false }],
      })
      const metrics = [
        toolCalled('files.read', { times: 1 }),
        toolNotCalled('files_read'),
        toolArgsValid(),
      ]
      expect([fe.run().toolCalls, (await evaluate(metrics, asked.text)).passed]).toEqual([
        toolCalls,
        true,
      ])
    }
    await tape.use(run)
    const names = provider.requests[0].json.tools.map((one) => one.function.name)
    expect(names).toEqual([
      expect.stringMatching(/^files_read_\w{8}$/),
      'files_read',
      'files_delete',
    ])
    const before = uses()
    vi.stubEnv('OPENAI_API_KEY', undefined)
    await tape.replay(run)
    expect([uses(), provider.requests.length, loadRun(tape.path).toolCalls]).toEqual([
      before,
      2,
      toolCalls,
    ])
  },
)

test("Anthropic's wire format, and a tool that the model made up", async () => {
  const { server } = await transports.http()
  const toolCalls = [
    { name: 'files_delete', args: { path: 'x' } },
    { name: 'invented', args: {} },
  ]
  const mock = mockLLM().on('*', { toolCalls }, 'done')
  const asked = await askWithTools('go', {
    model: `anthropic:m@${server.url}`,
    servers: [server],
    maxTurns: 2,
    system: 'Be careful.',
  })
  expect(asked.toolCalls.map(({ name }) => name)).toEqual(['files.delete', 'invented'])
  expect(mock.calls[1].messages.map(({ content }) => content)).toEqual([
    'Be careful.',
    'go',
    '',
    'files.delete of x',
    'There is no tool named invented.',
  ])
})

test('captured calls are cases, which run side by side', async () => {
  const [{ server }] = [await transports.http(), await chooser()]
  const captured = captureExpectations(
    await askWithTools('files.read', { model: 'openai:m', servers: [server] }),
  )
  expect(captured.markdown).toContain('a&#124;b')
  const run = () =>
    sideBySide(JSON.parse(captured.json), {
      models: ['openai:m', 'openai:rash'],
      toolSets: { all: [server] },
    })
  const [recorded, replayed] = await cassette().both(run)
  expect(recorded.variants.map(({ passed }) => passed)).toEqual([1, 0])
  expect(recorded.markdown).toContain('| ✅ 1.00 | ❌ 0.00 |')
  expect(replayed).toEqual(recorded)
})

test('a server that does not start is named', async () => {
  await expect(listTools({ command: 'no-such-program-here' })).rejects.toThrow(
    'Cannot connect to the MCP server no-such-program-here',
  )
})

test("two versions of a server with one name do not get each other's recordings", async () => {
  await chooser()
  const [v1, v2] = [await transports.http(), await transports.http()]
  const tape = cassette()
  const run = (toolSets) => () =>
    sideBySide([{ input: 'files.read' }], {
      models: ['openai:m'],
      toolSets,
      maxTurns: 2,
      metrics: toolCalled('files.read'),
    })
  await tape.both(run({ v1: [v1.server], v2: [v2.server] }))
  const onlyNew = run({ v2: [v2.server] })
  await tape.replay(onlyNew)
  await tape.use(onlyNew, { mode: 'update' })
  const tools = tape.json().spans.filter(({ kind }) => kind === 'tool')
  expect(tools.map(({ context }) => context)).toEqual([{ server: 'v2/127.0.0.1/mcp' }])
})

test.for([
  ['google:m@URL', 'GEMINI_API_KEY', '/v1beta/openai/chat/completions', 'authorization'],
  [
    'openai:m@URL/d?api-version=1',
    'AZURE_OPENAI_API_KEY',
    '/d/chat/completions?api-version=1',
    'api-key',
  ],
  ['openai:m@URL/v1', undefined, '/v1/chat/completions', 'authorization'],
])('%s is asked as a judge of that name is', async ([name, variable, url, header]) => {
  const [{ server }, provider] = [await transports.http(), await serve(() => completion('Hi'))]
  vi.stubEnv('OPENAI_API_KEY', 'other')
  if (variable) vi.stubEnv(variable, 'mine')
  onTestFinished(() => vi.unstubAllEnvs())
  const token = vi.fn(async () => 'mine')
  const model = { model: name.replace('URL', provider.url), apiKey: variable ? undefined : token }
  await cassette().both(() => askWithTools('Hello', { model, servers: [server] }))
  expect(provider.requests).toMatchObject([
    { url, headers: { [header]: expect.stringMatching(/^(Bearer )?mine$/) } },
  ])
  expect(token).toHaveBeenCalledTimes(variable ? 0 : 1)
})
