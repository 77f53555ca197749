import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { apiKey } from '../support/model.js'
import { checkout, project } from '../support/project.js'
import { serve } from '../support/server.js'

const guide = readFileSync(`${checkout}/docs/guides/outages.md`, 'utf8')
const blocks = (language) =>
  [...guide.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(
    ([, text]) => text,
  )
const flush = (text) => text.replace(/^ +/gm, '')

function stream({ json }, res) {
  const call = { index: 0, id: 'call_1', type: 'function', function: { name: 'refund' } }
  const [deltas, reason] =
    json.messages.length === 1
      ? [
          [call, { index: 0, function: { arguments: '{"order":"7"}' } }].map((one) => ({
            tool_calls: [one],
          })),
          'tool_calls',
        ]
      : [['Order 7 ', 'is refunded.'].map((content) => ({ content })), 'stop']
  const event = (delta, finish_reason = null) =>
    `data: ${JSON.stringify({ id: 'c', object: 'chat.completion.chunk', model: json.model, choices: [{ index: 0, delta, finish_reason }] })}\n\n`
  const events = [{ role: 'assistant' }, ...deltas].map((delta) => event(delta))
  res.writeHead(200, { 'content-type': 'text/event-stream' })
  res.end([...events, event({}, reason), 'data: [DONE]\n\n'].join(''))
}

test("the guide's agent refunds twice, its fix does not, and the output is as shown", async () => {
  const [agent, refundTest] = blocks('ts')
  const [failure, before, after] = blocks('text').map(flush)
  const server = await serve(stream)
  const app = project({ 'agent.ts': agent, 'refund.test.ts': refundTest })
  const offline = { OPENAI_BASE_URL: `${server.url}/v1` }

  const first = await app.vitest([], { ...offline, OPENAI_API_KEY: apiKey })
  expect(flush(first.output)).toContain(failure)
  expect(flush(first.output)).toContain(before)
  expect(first.output).toMatch(/Caused by: AssertionError: refunds[\s\S]*refund\.test\.ts:11:/)
  expect(first.code).toBe(1)
  expect(app.cassettes()).toHaveLength(1)
  expect(app.read(app.cassettes()[0])).not.toMatch(/unfinished|withFaults|unavailable/)

  const edits = [...blocks('diff')[0].matchAll(/^-(.*)\n\+(.*)/gm)]
  app.write({ 'agent.ts': edits.reduce((text, [, from, to]) => text.replace(from, to), agent) })
  const fixed = await app.vitest([], { ...offline, CI: 'true' })
  expect(flush(fixed.output)).toContain(after)
  expect(fixed.output).toContain('Calls: 3 replayed, 0 recorded')
  expect(fixed.code).toBe(0)
  expect(server.requests).toHaveLength(2)
})
