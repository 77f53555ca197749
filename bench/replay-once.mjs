// One contender in a process of its own, since each patches globals. With no base URL it records.
import assert from 'node:assert'
import OpenAI from 'openai'
import { request, serve } from './model.mjs'
import { recorders } from './recorders.mjs'

const [name, dir, cassettes, calls, kind, recordedAt] = process.argv.slice(2)
const stream = kind === 'stream'
const server = recordedAt ? undefined : await serve()
const baseURL = recordedAt ?? server.baseURL
const use = await recorders[name](dir, !recordedAt, stream)
const client = new OpenAI({
  apiKey: 'test',
  baseURL,
  maxRetries: 0,
  fetch: (...args) => fetch(...args),
})

async function ask(n) {
  const reply = await client.chat.completions.create(request(n, stream))
  if (!stream) return assert(reply.choices[0].message.content)
  let count = 0
  for await (const _ of reply) count++
  assert.equal(count, 499)
}

const heap = () => {
  gc()
  return process.memoryUsage().heapUsed
}
const before = heap()
let [held, paused] = [0, 0]
const start = performance.now()
for (let cassette = 0; cassette < cassettes; cassette++) {
  await use(`c${cassette}`, async () => {
    for (let call = 0; call < calls; call++) await ask(cassette * calls + call)
    if (cassettes > 1) return
    const stopped = performance.now()
    held = heap() - before
    paused = performance.now() - stopped
  })
}
console.log(JSON.stringify({ ms: performance.now() - start - paused, held, baseURL }))
server?.close()
