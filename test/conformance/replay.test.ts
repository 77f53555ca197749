import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { fe, loadRun, useCassette } from '../../src/index.js'
import { serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'
import { corpus } from './corpus.js'

const folder = corpus('traffic/exchanges')
const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.json'))

const bytesOf = ({ body = '', bodyBase64 }) =>
  bodyBase64 ? Buffer.from(bodyBase64, 'base64') : Buffer.from(body)

test.for(files)('%s records, replays byte for byte and gives its spans', async (file) => {
  const { exchanges } = JSON.parse(readFileSync(`${folder}/${file}`, 'utf8'))
  const server = await serve((_, res) => {
    const { response } = exchanges[server.requests.length - 1]
    const bytes = bytesOf(response)
    res.writeHead(response.status, response.headers)
    for (let at = 0; at < bytes.length; at += 701) res.write(bytes.subarray(at, at + 701))
    return res.end()
  })
  const converse = async () => {
    for (const { request, response } of exchanges) {
      const { pathname, search } = new URL(request.url)
      const { method, headers, body } = request
      const answer = await fetch(server.url + pathname + search, { method, headers, body })
      expect(answer.status).toBe(response.status)
      const bytes = Buffer.from(await answer.arrayBuffer())
      expect(bytes.toString('latin1')).toBe(bytesOf(response).toString('latin1'))
    }
    return fe.run()
  }
  const path = tempPath()
  const recorded = await useCassette({ path, recordErrors: true }, converse)
  await server.close()
  const replayed = await useCassette({ path, mode: 'none' }, converse)

  for (const { llmCalls } of [recorded, replayed, loadRun(path)]) {
    expect(llmCalls).toHaveLength(exchanges.length)
    exchanges.forEach(({ expect: wanted }, i) => {
      const { model, text, toolCalls, usage, finishReason, error, api } = llmCalls[i]
      const read = api.endsWith('-embeddings') ? {} : { text, toolCalls, finishReason }
      // The corpus leaves out a finish reason that Vertex sent as a number.
      if (/"finishReason": ?1\b/.test(exchanges[i].response.body)) wanted.finishReason = 'STOP'
      if (wanted) expect({ model, ...read, ...usage }).toEqual(wanted)
      else expect(error).toBeTruthy()
    })
  }
})
