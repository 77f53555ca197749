import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { toolModel } from '../hermetic/tool-model.js'
import { apiKey } from '../support/model.js'

export const frameworks = [
  '@ai-sdk/mcp',
  '@langchain/core',
  '@langchain/langgraph',
  '@langchain/openai',
  '@mastra/core',
  '@modelcontextprotocol/sdk',
  '@openai/agents',
  'langchain',
].map((name) => `${name}@latest`)

const apps = [
  'agents',
  'agentsMcp',
  'aiSdkMcp',
  'gateway',
  'langchain',
  'mastra',
  'mcp',
  'provider',
]

/** An app for each framework records, replays a week later, and fails once it is changed. */
export async function provesFrameworks(project, run) {
  const dir = join(project, 'frameworks')
  cpSync(join(import.meta.dirname, 'frameworks'), dir, { recursive: true })
  const server = await toolModel()
  const vitest = (env) =>
    run(dir)('node', ['../node_modules/vitest/vitest.mjs', 'run'], {
      MODEL_URL: `${server.url}/v1`,
      OPENAI_BASE_URL: `${server.url}/v1`,
      LANGSMITH_TRACING: 'true',
      LANGSMITH_ENDPOINT: server.url,
      CI: '',
      MASTRA_TELEMETRY_DISABLED: '1',
      ...env,
    })
  const refunds = join(dir, 'refunds.txt')

  await vitest({ OPENAI_API_KEY: apiKey, AI_GATEWAY_API_KEY: apiKey })
  await server.close()
  expect(readFileSync(refunds, 'utf8').trim().split('\n').sort()).toEqual(apps)
  expect(server.requests.filter(({ url }) => !/completions$|language-model$/.test(url))).toEqual([])
  rmSync(refunds)
  rmSync(join(dir, 'mcp-server.mjs'))

  const later = { CI: 'true', NODE_OPTIONS: '--import ./next-week.mjs' }
  expect(await vitest(later)).toMatch(/17 passed[\s\S]* 0 recorded/)

  await expect(
    vitest({ ...later, PERSONA: 'You argue.', EDITS: 'PERSONA=You refuse.,MODEL=gpt-4o' }),
  ).rejects.toThrow('11 failed')
  const { tests } = JSON.parse(readFileSync(join(dir, '.frozen-eval/results.json'), 'utf8'))
  for (const { errors } of tests.filter(({ file }) => file === 'apps.spec.mjs')) {
    expect(errors.join('\n')).toMatch(/\+ .*You refuse\./)
    expect(errors.join('\n')).toMatch(/\+ "?(?:openai\/)?gpt-4o"?$/m)
  }
  expect(existsSync(refunds)).toBe(false)
}
