import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { AzureOpenAI } from 'openai'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { installPlaceholderKeys } from '../../src/replay/options/placeholder-keys.js'
import { tempPath } from '../support/temp.js'

const azure = { endpoint: 'http://127.0.0.1:9', apiVersion: '2024-10-21' }
let folder

beforeEach(() => {
  folder = `${tempPath()}.d`
  mkdirSync(join(folder, 'configs'), { recursive: true })
  vi.stubEnv('ANTHROPIC_CONFIG_DIR', folder)
  installPlaceholderKeys()
})
afterEach(() => vi.unstubAllEnvs())

test.for([
  ['ANTHROPIC_API_KEY', 'ANTHROPIC_PROFILE'],
  ['ANTHROPIC_API_KEY', 'ANTHROPIC_FEDERATION_RULE_ID'],
  ['AI_GATEWAY_API_KEY', 'VERCEL_OIDC_TOKEN'],
])('%s has a placeholder, unless %s is set', ([key, other]) => {
  expect(process.env[key]).toContain('placeholder')
  vi.stubEnv(other, 'x')
  expect(process.env[key]).toBeUndefined()
})

test("Anthropic's active profile is not hidden", () => {
  writeFileSync(join(folder, 'configs/work.json'), '{}')
  expect(process.env.ANTHROPIC_API_KEY).toContain('placeholder')
  writeFileSync(join(folder, 'active_config'), 'work\n')
  expect(process.env.ANTHROPIC_API_KEY).toBeUndefined()
})

test("Azure's client starts with no key, and with a token provider", async () => {
  expect(new AzureOpenAI(azure).apiKey).toContain('placeholder')
  // In a file of its own, since the code that builds the client is what tells the two apart.
  const app = join(folder, 'app.mjs')
  const option = ['azureAD', 'TokenProvider'].join('')
  writeFileSync(app, `export default (C, o) => new C({ ...o, ${option}: async () => 't' })`)
  const { default: build } = await import(pathToFileURL(app).href)
  expect(build(AzureOpenAI, azure)).toBeInstanceOf(AzureOpenAI)
})
