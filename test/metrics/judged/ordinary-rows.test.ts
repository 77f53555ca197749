import { readFileSync, writeFileSync } from 'node:fs'
import { expect, test, vi } from 'vitest'
import { examplesIn, writeExamples } from '../../../src/cli/disagreements.js'
import {
  contextRelevance,
  correctness,
  criteria,
  defineMetric,
  hallucination,
  pairwise,
  relevance,
  useCassette,
} from '../../../src/index.js'
import { pdf } from '../../judge/kinds.js'
import { agreeable, judgeServer, scoreOf, spyJudge, verdict } from '../../judge/scripted.js'
import { serve } from '../../support/server.js'
import { tempPath } from '../../support/temp.js'

/** A cassette of format 1 with one verdict. */
function stored(span) {
  const path = tempPath()
  const spans = [{ kind: 'judge', judge: 'custom', ...span }]
  const recordedAt = ['2026-01-01T00:00:00.000Z']
  const timeline = { started: [0], finished: [1], durationMs: [0], recordedAt }
  const cassette = { format: 'frozen-eval/cassette', version: 1, spans, timeline }
  writeFileSync(path, JSON.stringify(cassette))
  return path
}

const under = (path, mode, metric, sample) =>
  useCassette({ path, mode }, () => scoreOf(metric, 'A', sample))

const met = {
  name: 'criteria',
  options: { criterion: 'Good.' },
  subject: { output: 'A' },
  verdict: { reason: '', choice: 'met' },
}

test.for(['Write to help@acme.com', 'Built on Node.js', 'docs/refunds.md', 'Data: none.'])(
  'criteria takes "%s" in documents or audio for text',
  async (text) => {
    const sample = { documents: [text], audio: text }
    expect((await scoreOf(criteria('Good.', { judge: spyJudge() }), 'A', sample)).score).toBe(1)
  },
)

test('a verdict of format 1 replays beside names of sources, but not beside a file', async () => {
  const [path, metric] = [stored(met), criteria('Good.', { judge: spyJudge() })]
  const names = { documents: ['handbook.pdf', 'https://example.com/faq'], audio: 'call-7.wav' }
  expect((await under(path, 'none', metric, names)).score).toBe(1)

  const file = tempPath('real.pdf')
  writeFileSync(file, pdf)
  for (const documents of [file, pdf, 'https://example.com/a.pdf']) {
    await expect(under(path, 'none', metric, { documents })).rejects.toThrow('No recording')
  }
  for (const documents of ['handbook.pdf', pdf.toString('base64')]) {
    expect((await under(path, 'update', metric, { documents })).reason).toContain('cannot be read')
  }
})

test("a verdict on a cell's list as one text replays, unless it was a ruling on each passage", async () => {
  const [context, history] = ["['one', 'two']", '[{"role": "user", "content": "Hi"}]']
  const whole = stored({
    name: 'hallucination',
    subject: { history, output: 'A', context: [context] },
    verdict: { reason: '', choice: 'minor invention' },
  })
  expect((await under(whole, 'none', hallucination(), { context, history })).score).toBe(0.5)
  const edited = under(whole, 'none', hallucination(), { context: "['one']", history })
  await expect(edited).rejects.toThrow('No recording')

  const each = stored({
    name: 'contextRelevance',
    subject: { input: 'Q', context: [context] },
    verdict: { rulings: [{ id: '1', reason: '', choice: 'relevant' }] },
  })
  const ruled = under(each, 'none', contextRelevance(), { input: 'Q', context })
  await expect(ruled).rejects.toThrow('No recording')
})

test("pairwise sends the files in a cell's list", async () => {
  const file = tempPath('real.pdf')
  writeFileSync(file, pdf)
  const counts = []
  const judge = ({ schema, documents }) => counts.push(documents.length) && agreeable(schema)
  await pairwise('a', 'b', { judge, documents: JSON.stringify([file]) })
  expect(counts).toEqual([1, 1])
})

test.for([
  [{ type: 'unsupported', feature: 'images in user messages' }, 'errored'],
  [{ type: 'other', message: 'Only text is supported.' }, 'errored'],
  [{ type: 'unsupported', feature: 'temperature' }, 'passed'],
  [{ type: 'unsupported-setting', setting: 'responseFormat' }, 'passed'],
  [{ type: 'compatibility', feature: 'maxOutputTokens' }, 'passed'],
])('an AI SDK model that is sent a file and warns %j is %s', async ([warning, status]) => {
  const content = [{ type: 'text', text: verdict('met') }]
  const doGenerate = async () => ({ content, finishReason: 'stop', usage: {}, warnings: [warning] })
  const judge = { specificationVersion: 'v3', provider: 'acme', modelId: 'm', doGenerate }
  expect((await scoreOf(criteria('x', { judge }), 'A', { documents: pdf })).status).toBe(status)
})

test('examples with CRLF replay, and their text is not stored', async () => {
  const path = tempPath()
  const taught = (output) => relevance({ judge: spyJudge(), examples: [{ output, label: 'fail' }] })
  await under(path, 'all', taught('a private\ntext'), { input: 'Q' })
  expect(readFileSync(path, 'utf8')).not.toContain('private')
  expect((await under(path, 'none', taught('a private\r\ntext'), { input: 'Q' })).score).toBe(1)
})

test.for([
  ['other spacing', relevance, { output: 'A\n' }],
  ['a null input', relevance, { output: 'A', input: null }],
  ['an output that the metric does not read', contextRelevance, { output: 'B', input: 'Q' }],
])('an example with %s is known as one', async ([, factory, example]) => {
  const metric = factory({ judge: spyJudge(), examples: [{ ...example, label: 'fail' }] })
  expect((await scoreOf(metric, 'A', { input: 'Q', context: ['p'] })).details.example).toBe(true)
})

test('a key is left out of a written example, whose row is still known as one', async () => {
  const key = `sk-proj-${'aB3dE6gH9jK2mN5pQ8sT1vW4yZ7'.repeat(2)}`
  const outputs = [`Use ${key}`, { text: `Use ${key}` }]
  const file = tempPath('examples.jsonl')
  const rows = outputs.map((output) => ({ sample: { input: 'Q', output }, label: 'fail' }))
  writeExamples(file, rows)
  expect(readFileSync(file, 'utf8')).not.toContain('aB3dE6')
  expect(writeExamples(file, rows)).toContain('No new example')
  const metric = relevance({ judge: spyJudge(), examples: examplesIn(file) })
  for (const output of outputs) {
    expect((await scoreOf(metric, output, { input: 'Q' })).details.example).toBe(true)
  }
})

test('a reply with no verdict counts toward FE_MAX_SPEND outside a cassette too', async () => {
  const ledger = tempPath('ledger')
  writeFileSync(ledger, '')
  vi.stubEnv('FE_LEDGER', ledger)
  vi.stubEnv('FE_MAX_SPEND', '0.00001')
  const { judge, requests } = await judgeServer('Score: 2/10')
  await scoreOf(correctness({ judge }))
  expect((await scoreOf(correctness({ judge }))).reason).toContain('reached its FE_MAX_SPEND')
  expect(requests).toHaveLength(1)
})

test('a metric of your own errors on unknown tool calls, with no "needs" too', async () => {
  const { url } = await serve(() => ({ unheard: 'of' }))
  const body = JSON.stringify({ model: 'm', messages: [{ role: 'user' }], tools: [{ name: 'a' }] })
  const headers = { 'content-type': 'application/json' }
  const noCalls = defineMetric({ name: 'none', measure: ({ toolCalls }) => !toolCalls.length })()
  await useCassette({ path: tempPath(), mode: 'all' }, async () => {
    await (await fetch(`${url}/v2/chat`, { method: 'POST', headers, body })).text()
    expect((await scoreOf(noCalls)).reason).toContain('The tool calls are unknown')
    expect((await scoreOf(noCalls, 'A', { toolCalls: [] })).score).toBe(1)
  })
})
