import { completion, serve } from './server.js'

export const apiKey = 'sk-proj-Zq81mN4vB7xC2kL9pR3tY6wH0dF5gJ8sA1eU'

export const isJudge = ({ json }) => json?.response_format?.type === 'json_schema'

/** A verdict with the first choice that the judge is offered, or the last if `good` is false. */
export function verdict({ json }, good = true) {
  const choices = json.response_format.json_schema.schema.properties.choice.enum
  const choice = good ? choices[0] : choices.at(-1)
  return completion(JSON.stringify({ reason: good ? 'It holds.' : 'It does not hold.', choice }))
}

/** A model that echoes the last message, and a judge that fails any output with "WRONG" in it. */
export async function model(answer = (text) => `echo: ${text}`, finished) {
  const server = await serve(async (request, res) => {
    if (isJudge(request)) return verdict(request, !request.text.includes('WRONG'))
    const reply = await answer(request.json.messages.at(-1).content, request, res)
    return reply === res ? res : completion(reply)
  }, finished)
  const offline = { OPENAI_BASE_URL: `${server.url}/v1` }
  return { ...server, offline, env: { ...offline, OPENAI_API_KEY: apiKey } }
}

/** An app with its client at module level, as most are. */
export const agent = (system = 'Be brief.') => `
  import OpenAI from 'openai'
  const client = new OpenAI()
  export async function ask(content) {
    const reply = await client.chat.completions.create({
      model: 'gpt-4o-mini',
      messages: [{ role: 'system', content: ${JSON.stringify(system)} }, { role: 'user', content }],
    })
    return reply.choices[0].message.content
  }`

export const imports = `import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest'
import * as lib from 'frozen-eval'
import { ask } from './agent'
const { fe, withMetrics, withCassette, useCassette, contains, correctness, relevance } = lib
`
