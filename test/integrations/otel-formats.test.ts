import { writeFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { context, trace } from '@opentelemetry/api'
import { OTLPTraceExporter as JsonExporter } from '@opentelemetry/exporter-trace-otlp-http'
import { OTLPTraceExporter as ProtoExporter } from '@opentelemetry/exporter-trace-otlp-proto'
import { BatchSpanProcessor, NodeTracerProvider } from '@opentelemetry/sdk-trace-node'
import fc from 'fast-check'
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import {
  exportRun,
  loadTraces,
  parseTraces,
  scoreTraces,
} from '../../src/integrations/otel/index.js'
import { toolNotCalled } from '../../src/metrics/tools/index.js'
import { runOf } from '../../src/run/run.js'
import { serve } from '../support/server.js'
import { tempPath } from '../support/temp.js'
import { chat, otlp, says, span, statuses } from './otel-spans.js'

function load(content) {
  const path = tempPath('traces.bin')
  writeFileSync(path, content)
  return loadTraces(path)
}

const varint = (n) => (n < 128 ? [n] : [(n % 128) + 128, ...varint(n >> 7)])
const field = (number, ...parts) => {
  const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)))
  return Buffer.concat([Buffer.from([number * 8 + 2, ...varint(bytes.length)]), bytes])
}
const framed = (bytes) => {
  const length = Buffer.alloc(4)
  length.writeUInt32BE(bytes.length)
  return Buffer.concat([length, bytes])
}

describe("what OpenTelemetry's exporters send", () => {
  const sent = {}
  beforeAll(async () => {
    const receive = ({ url, bytes }, res) => {
      sent[url.slice(1)] = bytes
      return res.end()
    }
    const server = await serve(receive, () => {})
    const exporters = [
      new JsonExporter({ url: `${server.url}/json` }),
      new ProtoExporter({ url: `${server.url}/proto` }),
      new ProtoExporter({ url: `${server.url}/zipped`, compression: 'gzip' }),
    ]
    const provider = new NodeTracerProvider({
      spanProcessors: exporters.map((exporter) => new BatchSpanProcessor(exporter)),
    })
    const tracer = provider.getTracer('app')
    const root = tracer.startSpan('support')
    const more = { 'gen_ai.usage.cost': 0.25, 'gen_ai.response.finish_reasons': ['stop'], n: -1 }
    const attributes = chat('Où? 你好', undefined, more)
    const call = tracer.startSpan('chat', { attributes }, trace.setSpan(context.active(), root))
    call.addEvent('gen_ai.evaluation.result', {
      'gen_ai.evaluation.name': 'tone',
      'gen_ai.evaluation.score.value': -2,
    })
    call.end()
    root.setStatus({ code: 2, message: 'Too slow' }).end()
    await provider.shutdown()
    await server.close()
  })

  test.for([
    ['protobuf', () => sent.proto],
    ['gzipped protobuf', () => sent.zipped],
    ["the Collector's file of protobuf", () => Buffer.concat([sent.proto, sent.proto].map(framed))],
    ['requests end to end', () => Buffer.concat([sent.proto, sent.proto])],
    ['gzipped JSON Lines', () => Buffer.concat([1, 2].map(() => gzipSync(`${sent.json}\n`)))],
    ['JSON after blank lines', () => `\n\n\n${sent.json}`],
  ])('%s gives the same trace as JSON', async ([, content]) => {
    const expected = await load(sent.json)
    expect(expected).toMatchObject([
      { input: 'Où? 你好', costUsd: 0.25, error: 'Too slow', scores: { tone: -2 } },
    ])
    expect(await load(content())).toEqual(expected)
    expect(await parseTraces(Buffer.from(content()))).toEqual(expected)
  })

  test('binary logs join their spans', async () => {
    const { traceId, spanId } = JSON.parse(sent.json).resourceSpans[0].scopeSpans[0].spans[0]
    const record = field(
      2,
      [1 * 8 + 1, 1, 0, 0, 0, 0, 0, 0, 0],
      field(5, field(6, field(1, field(1, 'message'), field(2, field(1, 'Ici'))))),
      field(9, Buffer.from(traceId, 'hex')),
      field(10, Buffer.from(spanId, 'hex')),
      field(12, 'gen_ai.choice'),
    )
    const [read] = await parseTraces([sent.proto, field(1, field(2, record))])
    expect(read.llmCalls[0].text).toBe('Ici')
  })

  test('a file that is cut anywhere is an error', async () => {
    for (const whole of [sent.proto, framed(sent.proto), sent.zipped]) {
      for (let end = 1; end < whole.length; end += 7)
        await expect(parseTraces(whole.subarray(0, end))).rejects.toMatchObject({ code: 'input' })
    }
  })

  test('zeros after a gzip member are padding at the end, and an error before another', async () => {
    const padded = Buffer.concat([sent.zipped, Buffer.alloc(8)])
    expect(await parseTraces(padded)).toHaveLength(1)
    await expect(parseTraces(Buffer.concat([padded, sent.zipped]))).rejects.toThrow('has a gap')
  })

  test('damaged bytes give traces or an input error, and nothing else', async () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 })
    const holds = fc.asyncProperty(edits, fc.boolean(), async (changes, frame) => {
      const bytes = Buffer.from(frame ? framed(sent.proto) : sent.proto)
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte
      const outcome = await parseTraces(bytes, { onSkip() {} }).catch((error) => error)
      expect(Array.isArray(outcome) || outcome.code === 'input').toBe(true)
    })
    await fc.assert(holds, { seed: 1, numRuns: 600 })
  })
})

describe('binary requests of several traces', () => {
  const pair = (key, value) => [field(1, key), field(2, field(1, value))]
  const spanOf = (n) =>
    field(
      2,
      field(1, Buffer.alloc(16, 200 + n)),
      field(2, Buffer.alloc(8, 200 + n)),
      field(5, 'chat'),
      [7 * 8 + 1, n, 0, 0, 0, 0, 0, 0, 0],
      field(9, ...pair('gen_ai.operation.name', 'chat')),
    )
  const schema = field(3, 'https://example.test/schemas/1.30.0')
  const scope = (...spans) => field(2, field(1, field(1, 'app')), ...spans.map(spanOf), schema)
  const group = (...scopes) => field(1, field(1, field(1, ...pair('a', 'b'))), ...scopes, schema)
  const whole = Buffer.concat([group(scope(1, 2, 3), scope(4)), group(scope(5))])

  test('no flipped bit loses one in silence', async () => {
    expect(await parseTraces(whole)).toHaveLength(5)
    const silent = []
    for (let bit = 0; bit < whole.length * 8; bit++) {
      const bytes = Buffer.from(whole)
      bytes[bit >> 3] ^= 1 << (bit % 8)
      let skipped = 0
      const read = await parseTraces(bytes, { onSkip: () => skipped++ }).catch(() => undefined)
      if (read && read.length + skipped < 5) silent.push([bit >> 3, bit % 8])
    }
    expect(silent).toEqual([])
  })

  test('a name of 16 bytes with a value of 8 is not taken for a span', async () => {
    const resource = field(1, field(1, ...pair('deployment.stäg', 'canary')))
    const library = field(1, field(1, 'acme.instruments'), field(2, '0.52.1b0'))
    expect(await parseTraces(field(1, resource, field(2, library, spanOf(1))))).toHaveLength(1)
  })

  test('a field that a later OTLP adds is passed over, unless it holds spans', async () => {
    const added = field(9, field(1, 'something new'))
    expect(await parseTraces(Buffer.concat([group(scope(1), added), added]))).toHaveLength(1)
    await expect(parseTraces(group(scope(1), field(9, spanOf(2))))).rejects.toThrow(
      'a span is out of place',
    )
  })
})

test('deep nesting and zstd are refused by name', async () => {
  let value = field(1, 'x')
  for (let i = 0; i < 200; i++) value = field(5, field(1, value))
  const deep = field(1, field(1, field(1, field(1, 'key'), field(2, value))))
  await expect(load(deep)).rejects.toThrow('nested more than 100 deep')
  await expect(load(Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0]))).rejects.toThrow('zstd')
})

describe('OpenInference', () => {
  const kind = (name, more) => ({ 'openinference.span.kind': name, ...more })
  const llm = (more) =>
    kind('LLM', {
      'llm.model_name': 'gpt-4o-mini',
      'llm.input_messages.0.message.role': 'user',
      'llm.input_messages.0.message.contents.0.message_content.text': 'Where?',
      ...more,
    })
  const out = (i, key) => `llm.output_messages.${i}.message.${key}`
  const asks = (i, name) => ({
    [out(i, 'role')]: 'assistant',
    [out(i, 'tool_calls.0.tool_call.function.name')]: name,
    [out(i, 'tool_calls.0.tool_call.function.arguments')]: '{"id":7}',
  })

  test('an agent with a retriever, tools and an evaluator, beside a GenAI trace', async () => {
    const usage = { 'llm.token_count.prompt': 10, 'llm.token_count.completion': 5 }
    const inside = { parent: 1 }
    const traces = await parseTraces(
      otlp(
        span(1, kind('AGENT', { 'input.value': 'Where?', 'output.value': 'Shipped' })),
        span(2, kind('RETRIEVER', { 'retrieval.documents.0.document.content': 'Policy' }), inside),
        span(3, llm({ ...usage, ...asks(0, 'find'), ...asks(1, 'notify') }), inside),
        span(4, kind('TOOL', { 'tool.name': 'find', 'input.value': '{"id":7}' }), inside),
        span(5, kind('EVALUATOR'), inside),
        span(6, llm(usage), { parent: 5 }),
        span(7, chat('Q', 'A'), { trace: 2 }),
      ),
    )
    expect(traces).toMatchObject([
      {
        input: 'Where?',
        output: 'Shipped',
        context: ['Policy'],
        toolCalls: [{ name: 'find', args: { id: 7 } }, { name: 'notify' }],
        usage: { inputTokens: 10, outputTokens: 5 },
        llmCalls: [{ model: 'gpt-4o-mini', messages: [{ content: 'Where?' }] }],
      },
      { output: 'A' },
    ])
  })

  test.for([
    ['hidden', { [out(0, 'role')]: 'assistant', [out(0, 'content')]: '__REDACTED__' }, {}],
    ['cut short by the SDK', { [out(0, 'content')]: 'x' }, { droppedAttributesCount: 3 }],
  ])('a reply that was %s is not scored', async ([, reply, more]) => {
    const traces = await parseTraces(otlp(span(1, llm(reply), more)))
    const [scored] = await scoreTraces(traces, [says('x'), toolNotCalled('refund')])
    expect(statuses(scored)).toEqual(['errored', 'errored'])
  })
})

test('a trace that is left out is named', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const logRecords = [{ traceId: 'ab', spanId: 'cd', eventName: 'gen_ai.choice' }]
  const requests = [
    otlp(span(1, chat('Q', 'A')), span(2, {}, { trace: 2, name: 'GET /health' })),
    { resourceLogs: [{ scopeLogs: [{ logRecords }] }] },
  ]
  const onSkip = vi.fn()
  await parseTraces(requests, { onSkip })
  expect([onSkip.mock.calls.length, warn.mock.calls.length]).toEqual([2, 0])
  expect(await parseTraces(requests)).toHaveLength(1)
  expect(warn.mock.calls.map(([message]) => message)).toEqual([
    expect.stringMatching(/left out 1 of 3 traces, such as ab\. Only their logs/),
    expect.stringMatching(/left out 1 of 3 traces, such as 0+2 \(GET \/health\)/),
  ])
  const misshapen = { resourceSpans: [{ scopeSpans: { spans: [] } }] }
  await expect(parseTraces([...requests, misshapen])).rejects.toThrow('"scopeSpans" must be a list')
})

test.for([
  [{ 'gen_ai.usage.cache_write.input_tokens': 100 }, 125],
  [{ 'ai.usage.inputTokenDetails.cacheWriteTokens': 100 }, 125],
  [{ 'ai.usage.inputTokenDetails.cacheReadTokens': 100 }, 10],
  [
    {
      'gen_ai.usage.cache_write.input_tokens': 100,
      'anthropic.usage.cache_creation.ephemeral_1h_input_tokens': 100,
    },
    200,
  ],
])('cache tokens in %j are priced', async ([cache, input]) => {
  const attributes = chat('Q', 'A', { 'gen_ai.request.model': 'claude-haiku-4-5', ...cache })
  const [{ costUsd }] = await parseTraces(otlp(span(1, attributes)))
  expect(costUsd).toBeCloseTo((input + 20 * 5) / 1e6, 12)
})

test.for([
  [408, 1],
  [500, 1],
  [429, 4],
  [503, 4],
])('an OTLP receiver that answers %i is asked %i times', async ([status, times]) => {
  const server = await serve((_, res) => res.writeHead(status, { 'retry-after': '0' }).end())
  await expect(exportRun(runOf([]), undefined, { url: server.url })).rejects.toThrow(`${status}`)
  expect(server.requests).toHaveLength(times)
})
