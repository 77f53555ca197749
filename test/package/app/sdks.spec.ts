import { createOpenAI } from '@ai-sdk/openai'
import Anthropic from '@anthropic-ai/sdk'
import { generateText, streamText } from 'ai'
import {
  contains,
  fe,
  json,
  mockLLM,
  relevance,
  rouge,
  withCassette,
  withMetrics,
} from 'frozen-eval'
import { expect, test } from 'vitest'

const anthropic = new Anthropic()
const openai = createOpenAI({ baseURL: process.env.OPENAI_BASE_URL })
const message = {
  model: 'claude-haiku-4-5',
  max_tokens: 9,
  messages: [{ role: 'user' as const, content: 'a' }],
}

test(
  'Anthropic, as the app and the judge',
  withCassette({ judge: 'anthropic:claude-haiku-4-5' })(
    withMetrics(relevance())(async () => {
      await anthropic.messages.create(message)
      await fe.score(fe.run().llmCalls[0]?.text, { input: 'a' })
    }),
  ),
)

test(
  'the AI SDK',
  withMetrics(
    contains('echo: a'),
    rouge(),
  )(async () => {
    const { text } = await generateText({ model: openai.chat('gpt-4o-mini'), prompt: 'a' })
    await fe.score(text, { expected: 'echo: a' })
  }),
)

test('mocked streams', async () => {
  mockLLM().on('*', '{"ok":true}')
  await expect(await streamText({ model: openai('gpt-4o-mini'), prompt: 'a' }).text).toPassMetrics([
    json({ required: ['ok'] }),
  ])
  expect(await anthropic.messages.stream(message).finalText()).toBe('{"ok":true}')
})
