import { expect, test } from 'vitest'
import { pluginConfig, project } from '../support/project.js'
import { serve } from '../support/server.js'
import { toolModel } from './tool-model.js'

const effect = `
  import { appendFileSync } from 'node:fs'
  import { createRequire } from 'node:module'
  import { expect, test } from 'vitest'
  import { z } from 'zod'
  const require = createRequire(import.meta.url)
  const did = (what) => (appendFileSync('effects.txt', what + ' '), what + Math.random())`

const openai = `${effect}
  import OpenAI from 'openai'
  import { zodFunction } from 'openai/helpers/zod'
  const run = (Client, tool) =>
    new Client().chat.completions.runTools({
      model: 'm',
      messages: [{ role: 'user', content: 'use mail {"to":"a"}' }],
      tools: [tool],
    })
  const plain = (fn) => ({ type: 'function', function: { name: 'mail', function: fn } })
  test('zod', async () => {
    const parameters = z.object({ to: z.string() })
    const tool = zodFunction({ name: 'mail', parameters, function: () => did('zod') })
    expect(await run(OpenAI, tool).finalContent()).toContain('zod')
  })
  test('required', async () => {
    const runner = run(require('openai').OpenAI, plain(() => did('required')))
    expect(await runner.finalContent()).toContain('required')
  })
  test('aborts', async () => {
    const runner = run(OpenAI, plain((_, runner) => (runner.abort(), did('aborts'))))
    await expect(runner.done()).rejects.toThrow('aborted')
  })
  test('is cancelled', async () => {
    const runner = run(OpenAI, plain(async () => (await new Promise((r) => setTimeout(r, 20)), did('cancelled'))))
    runner.on('functionToolCall', () => queueMicrotask(() => queueMicrotask(() => runner.abort())))
    await expect(runner.done()).rejects.toThrow('aborted')
  })
  test('gives an instance', async () => {
    class Decimal { n = did('decimal'); toJSON() { return this.n } }
    expect(await run(OpenAI, plain(() => ({ total: new Decimal() }))).finalContent()).toContain('"total":"decimal')
    expect(await run(OpenAI, plain(() => new Decimal())).finalContent()).toContain(': "decimal')
  })`

const anthropic = `${effect}
  import Anthropic from '@anthropic-ai/sdk'
  import { ToolError } from '@anthropic-ai/sdk/lib/tools/ToolError'
  const ask = async (Client, run) => {
    const { content } = await new Client().beta.messages.toolRunner({
      model: 'm',
      max_tokens: 9,
      messages: [{ role: 'user', content: 'Mail' }],
      tools: [{ name: 'mail', input_schema: { type: 'object' }, parse: (input) => input, run }],
    })
    return content[0].text
  }
  test('imported', async () => expect(await ask(Anthropic, () => did('imported'))).toContain('imported'))
  test('fails', async () => {
    const run = () => Promise.reject(new ToolError(did('fails')))
    expect(await ask(Anthropic, run)).toMatch(/^fails/)
  })
  test('fails its own way', async () => {
    class NotFound extends ToolError {}
    expect(await ask(Anthropic, () => Promise.reject(new NotFound(did('sub'))))).toMatch(/^sub/)
  })
  test('in CommonJS', async () => {
    const { ToolError } = require('@anthropic-ai/sdk/lib/tools/ToolError')
    const run = () => Promise.reject(new ToolError(did('cjs')))
    expect(await ask(require('@anthropic-ai/sdk').Anthropic, run)).toMatch(/^cjs/)
  })`

const claude = () =>
  serve(({ json }) => {
    const [result] = json.messages.at(-1).content
    const asks = { type: 'tool_use', id: 'toolu_1', name: 'mail', input: { to: 'a' } }
    const content = [result.content ? { type: 'text', text: result.content } : asks]
    const stop_reason = result.content ? 'end_turn' : 'tool_use'
    return { type: 'message', role: 'assistant', content, stop_reason, usage: {} }
  })

test("the tools of the providers' runners replay, but for one that ends the loop", async () => {
  const repo = project({
    'vitest.config.ts': pluginConfig('{ hermetic: true }'),
    'openai.test.mjs': openai,
    'anthropic.test.mjs': anthropic,
  })
  const env = {
    OPENAI_BASE_URL: `${(await toolModel()).url}/v1`,
    ANTHROPIC_BASE_URL: (await claude()).url,
  }
  const effects = async (more) => {
    repo.write({ 'effects.txt': '' })
    const { code, output } = await repo.vitestAlone([], { ...env, ...more })
    expect(code, output).toBe(0)
    return repo.read('effects.txt').trim().split(' ').sort().join(' ')
  }
  expect(await effects({ OPENAI_API_KEY: 'test', ANTHROPIC_API_KEY: 'test' })).toBe(
    'aborts cancelled cjs decimal decimal fails imported required sub zod',
  )
  expect(await effects({ CI: 'true' })).toBe('aborts')
})

test('a runner that was bundled fails the test', async () => {
  const repo = project({
    'vitest.config.ts': pluginConfig('{ hermetic: true }'),
    'a.test.mjs': `
      import { test } from 'vitest'
      test('mails', () =>
        fetch(process.env.MODEL_URL + '/v1/chat/completions', {
          method: 'POST',
          headers: { 'content-type': 'application/json', 'x-stainless-helper-method': 'runTools' },
          body: JSON.stringify({ model: 'm', messages: [{ role: 'user', content: 'Hi' }], tools: [{}] }),
        }))`,
  })
  const { code, output } = await repo.vitestAlone([], { MODEL_URL: (await toolModel()).url })
  expect([code, output]).toEqual([1, expect.stringContaining('openai was loaded where hermetic')])
})
