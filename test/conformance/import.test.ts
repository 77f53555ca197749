import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { readCassette } from '../../src/cassette/store/store.js'
import { fe, loadRun, useCassette } from '../../src/index.js'
import { project } from '../support/project.js'
import { serve } from '../support/server.js'
import { corpus } from './corpus.js'

test.for(readdirSync(corpus('traffic/foreign')))(
  '%s imports, and its HTTP calls replay',
  async (name) => {
    const [repo, server] = [project(), await serve(() => ({}))]
    expect(
      await repo.cli(['import', corpus('traffic/foreign', name), '--output', 'out.json']),
    ).toMatchObject({ code: 0, stderr: '' })
    const path = `${repo.dir}/out.json`
    const { llmCalls } = loadRun(path)
    expect(llmCalls.length).toBeGreaterThan(0)
    for (const { text, toolCalls, usage } of llmCalls)
      expect([Boolean(text || toolCalls.length), usage.inputTokens > 0]).toEqual([true, true])
    const requests = readCassette(path).spans.flatMap((span) => span.request ?? [])
    await useCassette({ path, mode: 'none', ignore: ['host'] }, async () => {
      for (const { method, url, json } of requests) {
        const { pathname, search } = new URL(url)
        await (
          await fetch(server.url + pathname + search, { method, body: JSON.stringify(json) })
        ).text()
      }
      expect(fe.run().llmCalls.map(({ text }) => text)).toEqual(
        llmCalls.slice(0, requests.length).map(({ text }) => text),
      )
    })
    expect(server.requests).toEqual([])
  },
)
