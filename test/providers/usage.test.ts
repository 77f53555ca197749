// Tokens that a reply counts apart, or that have a rate of their own.
import { expect, test } from 'vitest'
import { costOf } from '../../src/providers/price.js'
import { readReply } from '../../src/providers/read.js'

const gemini = (modelVersion, usageMetadata) => [
  'gemini',
  {
    modelVersion,
    candidates: [{ content: { parts: [{ text: 'Hi' }] }, finishReason: 'STOP' }],
    usageMetadata: { promptTokenCount: 1000, candidatesTokenCount: 1000, ...usageMetadata },
  },
]
const chat = (model, usage) => [
  'openai-chat',
  {
    model,
    choices: [{ message: { content: 'Hi' }, finish_reason: 'stop' }],
    usage: { prompt_tokens: 1000, completion_tokens: 1000, ...usage },
  },
]
const of = (modality, tokenCount) => [{ modality, tokenCount }]
const counts = { input_tokens: 1000, output_tokens: 1000 }

// Each cost is tokens times the listed dollars per million.
test.for([
  [
    'a generated picture',
    gemini('gemini-2.5-flash-image', { candidatesTokensDetails: of('IMAGE', 900) }),
    1000 * 0.3 + 100 * 2.5 + 900 * 30,
  ],
  [
    'sound for Gemini',
    gemini('gemini-2.5-flash', { promptTokensDetails: of('AUDIO', 900) }),
    100 * 0.3 + 900 * 1 + 1000 * 2.5,
  ],
  [
    'sound with no rate of its own',
    gemini('gemini-2.5-pro', { promptTokensDetails: of('AUDIO', 900) }),
    1000 * 1.25 + 1000 * 10,
  ],
  [
    'cached sound',
    gemini('gemini-2.5-flash', {
      promptTokensDetails: of('AUDIO', 900),
      cachedContentTokenCount: 600,
    }),
    100 * 0.03 + 500 * 0.1 + 400 * 1 + 1000 * 2.5,
  ],
  [
    'sound for OpenAI',
    chat('gpt-audio', {
      prompt_tokens_details: { audio_tokens: 900 },
      completion_tokens_details: { audio_tokens: 800 },
    }),
    100 * 2.5 + 900 * 32 + 200 * 10 + 800 * 64,
  ],
  [
    "Gemini's thinking in OpenAI's format",
    chat('gemini-2.5-flash', { total_tokens: 5000 }),
    1000 * 0.3 + 4000 * 2.5,
  ],
  [
    "Gemini's thinking after a long prompt",
    chat('gemini-2.5-pro', { prompt_tokens: 300_000, total_tokens: 310_000 }),
    300_000 * 2.5 + 10_000 * 15,
  ],
  ["another host's larger total", chat('gpt-4o', { total_tokens: 5000 }), 1000 * 2.5 + 1000 * 10],
  [
    'a compaction',
    [
      'anthropic-messages',
      {
        model: 'claude-haiku-4-5',
        content: [{ type: 'text', text: 'Hi' }],
        stop_reason: 'end_turn',
        usage: {
          ...counts,
          iterations: ['compaction', 'message'].map((type) => ({ type, ...counts })),
        },
      },
    ],
    2000 * 1 + 2000 * 5,
  ],
])('%s is priced', ([, [api, json], millionths]) => {
  const request = { method: 'POST', url: 'http://localhost/x', json: {} }
  const reply = readReply(api, request, { status: 200, body: { json } })
  expect(costOf({ ...reply, api })).toBeCloseTo(millionths / 1e6, 9)
})
