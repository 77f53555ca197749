// A small agent under the real OpenTelemetry SDK. It is CommonJS and a process of its own, because
// instrumentations hook `require`. Usage: node traced-app.cjs INSTRUMENTATION CALL SERVER_URL
const { metrics, trace } = require('@opentelemetry/api')
const { OTLPLogExporter } = require('@opentelemetry/exporter-logs-otlp-http')
const { OTLPTraceExporter } = require('@opentelemetry/exporter-trace-otlp-http')
const { BatchLogRecordProcessor, LoggerProvider } = require('@opentelemetry/sdk-logs')
const { BatchSpanProcessor, NodeTracerProvider } = require('@opentelemetry/sdk-trace-node')

const [instrumentation, call, url] = process.argv.slice(2)
const traces = new NodeTracerProvider({
  spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter({ url: `${url}/v1/traces` }))],
})
traces.register()
const exporter = new OTLPLogExporter({ url: `${url}/v1/logs` })
const logs = new LoggerProvider({ processors: [new BatchLogRecordProcessor({ exporter })] })

if (instrumentation === 'openllmetry') {
  const { OpenAIInstrumentation } = require('@traceloop/instrumentation-openai')
  new OpenAIInstrumentation({ enabled: false }).manuallyInstrument(require('openai').OpenAI)
} else if (instrumentation === 'openinference') {
  const { OpenAIInstrumentation } = require('@arizeai/openinference-instrumentation-openai')
  const instrumented = new OpenAIInstrumentation({ tracerProvider: traces })
  instrumented.manuallyInstrument(require('openai').OpenAI)
} else if (instrumentation.startsWith('contrib')) {
  const { OpenAIInstrumentation } = require('@opentelemetry/instrumentation-openai')
  const captureMessageContent = instrumentation === 'contrib'
  const instrumented = new OpenAIInstrumentation({ captureMessageContent })
  instrumented.setLoggerProvider(logs)
  instrumented.setMeterProvider(metrics.getMeterProvider())
}

const settings = { baseURL: `${url}/v1`, apiKey: 'test' }
const model = 'gpt-4o-mini'
const system = 'You answer questions about orders.'
const question = 'Where is order 007?'
const parameters = { type: 'object', properties: { id: { type: 'string' } } }
const order = { status: 'shipped' }
const tracer = trace.getTracer('support')
const inSpan = (name, attributes, fn) =>
  tracer.startActiveSpan(name, { attributes }, (span) => fn().finally(() => span.end()))

const lookUp = (args) =>
  inSpan(
    'execute_tool get_order',
    {
      'gen_ai.operation.name': 'execute_tool',
      'gen_ai.tool.name': 'get_order',
      'gen_ai.tool.call.arguments': args,
      'gen_ai.tool.call.result': JSON.stringify(order),
    },
    async () => JSON.stringify(order),
  )

const calls = {
  async chat(client) {
    const tools = [{ type: 'function', function: { name: 'get_order', parameters } }]
    const messages = [
      { role: 'system', content: system },
      { role: 'user', content: question },
    ]
    const { message } = (await client.chat.completions.create({ model, messages, tools }))
      .choices[0]
    const [{ id, function: asked }] = message.tool_calls
    messages.push(message, {
      role: 'tool',
      tool_call_id: id,
      content: await lookUp(asked.arguments),
    })
    await client.chat.completions.create({ model, messages, tools })
  },
  async stream(client) {
    const messages = [{ role: 'user', content: question }]
    for await (const _ of await client.chat.completions.create({ model, messages, stream: true }));
  },
  async responses(client) {
    await client.responses.create({ model, instructions: system, input: question })
  },
  async generateText() {
    const { generateText, jsonSchema, stepCountIs } = require('ai')
    await generateText({
      model: require('@ai-sdk/openai').createOpenAI(settings).chat(model),
      system,
      prompt: question,
      tools: { get_order: { inputSchema: jsonSchema(parameters), execute: async () => order } },
      stopWhen: stepCountIs(2),
      experimental_telemetry: { isEnabled: true },
    })
  },
}

const agent = { 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.name': 'support' }
inSpan('invoke_agent support', { ...agent, 'user.id': 'ann' }, () =>
  calls[call](new (require('openai').OpenAI)(settings)),
).then(() => Promise.all([traces.shutdown(), logs.shutdown()]))
