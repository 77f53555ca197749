// What observe() adds to a call, and its memory with the judge down.
// Usage: npm run build && node --expose-gc bench/observe.mjs [DIST]
import { once } from 'node:events'
import { createServer } from 'node:http'
import { cpus } from 'node:os'
import { join, resolve } from 'node:path'
import { setImmediate as turn } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'

if (!globalThis.gc) throw new Error('Run with: node --expose-gc bench/observe.mjs')
const dist = resolve(process.argv[2] ?? join(import.meta.dirname, '../dist'))
const load = (name) => import(pathToFileURL(join(dist, name)))
const { observe, samplers } = await load('observe.js')
const { defineMetric, relevance } = await load('index.js')

const quiet = { sink() {}, onError() {} }
const reply = async (question) => `You asked: ${question}`
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

async function microseconds(fn, calls) {
  const start = performance.now()
  for (let i = 0; i < calls; i++) await fn('Where is my order?')
  return ((performance.now() - start) * 1000) / calls
}

/** Bare and observed calls take turns, so that both meet the same machine. */
async function overhead(sample, calls) {
  const metrics = defineMetric({ name: 'any', measure: () => true })()
  const observed = observe(reply, { ...quiet, metrics, sample, maxQueue: calls })
  const rounds = []
  for (let round = 0; round < 9; round++) {
    rounds.push([await microseconds(reply, calls), await microseconds(observed, calls)])
    await observed.flush()
  }
  const added = median(rounds.map(([bare, wrapped]) => wrapped - bare))
  return {
    'bare µs': +median(rounds.map(([bare]) => bare)).toFixed(2),
    'added µs': +added.toFixed(2),
  }
}

/** A million sampled calls, each with an input of its own. Heap is read after a full collection. */
async function memory(answer) {
  const server = createServer(answer)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const baseURL = `http://127.0.0.1:${server.address().port}/v1`
  const metrics = relevance({ judge: { model: 'openai:judge', baseURL, apiKey: 'test' } })
  // Short waits, so that the run holds many time-outs and trials and not one long pause.
  const limits = { timeoutMs: 200, breaker: { cooldownMs: 50 } }
  const observed = observe(reply, { ...quiet, ...limits, metrics })
  const heap = []
  for (let i = 1; i <= 1e6; i++) {
    await observed(Buffer.alloc(500, `${i} `).toString())
    if (i % 20 === 0) await turn()
    if (i % 1e5 === 0) {
      globalThis.gc()
      heap.push(process.memoryUsage().heapUsed / 2 ** 20)
    }
  }
  const stats = await observed.flush()
  server.closeAllConnections()
  server.close()
  return { heap, stats }
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`)
const unsampled = {
  'rate(0)': await overhead(0, 1e5),
  'random({ rate: 0 })': await overhead(samplers.random({ rate: 0 }), 1e5),
  'adaptive, nothing slow': await overhead(samplers.adaptive({ rate: 0, slowMs: 1e4 }), 1e5),
}
console.table({ ...unsampled, 'a sampled call': await overhead(1, 1000) })
let failed = Object.values(unsampled).some((row) => row['added µs'] >= 10)

const judges = { 'answers 503': (_, res) => res.writeHead(503).end(), 'never answers': () => {} }
for (const [name, answer] of Object.entries(judges)) {
  const { heap, stats } = await memory(answer)
  console.log(`\nThe judge ${name}. Heap in MB after each 100,000 calls:`)
  console.log(heap.map((size) => size.toFixed(1)).join(' '), JSON.stringify(stats))
  // The first readings include loading and compiling the judge's SDK.
  failed ||= heap.at(-1) - heap[2] > 2 || stats.errored === 0
}
process.exitCode = failed ? 1 : 0
