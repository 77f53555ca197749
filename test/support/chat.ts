import { readFileSync } from 'node:fs'
import OpenAI from 'openai'
import { useCassette } from '../../src/index.js'
import { apiKey } from './model.js'
import { tempPath } from './temp.js'

export const client = (server, more = {}) =>
  new OpenAI({ apiKey, baseURL: `${server.url}/v1`, ...more })

export const params = (content, more = {}) => ({
  model: 'gpt-4o-mini',
  messages: [{ role: 'user', content }],
  ...more,
})

export async function chat(server, content, more) {
  const reply = await client(server).chat.completions.create(params(content, more))
  return reply.choices[0].message.content
}

/** A new cassette file. Its loopback host counts as a remote one, so all traffic is recorded. */
export function cassette(shared = {}) {
  const path = tempPath()
  const use = (fn, options) =>
    useCassette({ path, recordHosts: ['127.0.0.1'], ...shared, ...options }, fn)
  const text = () => readFileSync(path, 'utf8')
  return {
    path,
    use,
    replay: (fn, options) => use(fn, { mode: 'none', ...options }),
    /** What the function gives when recorded, and when replayed. */
    both: async (fn, options) => [
      await use(fn, options),
      await use(fn, { ...options, mode: 'none' }),
    ],
    text,
    json: () => JSON.parse(text()),
  }
}

export const pause = (ms) => new Promise((done) => setTimeout(done, ms))
