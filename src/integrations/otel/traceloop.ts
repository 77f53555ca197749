// What Traceloop's SDK and instrumentations add to a span, or leave out of a trace.
import { unnamedTool } from './gaps.js'
import type { OtlpSpan } from './otlp-read.js'
import { type Fields, fieldsOf, stringOf, unpacked } from './values.js'

const [inputKey, outputKey] = ['traceloop.entity.input', 'traceloop.entity.output']

/** What a function, a chain or a tool was given and gave, without the envelopes that Traceloop adds. */
export function withoutEnvelopes(attributes: Fields): Fields {
  const [input, output] = [unpacked(attributes[inputKey]), unpacked(attributes[outputKey])]
  if (isLangChainTool(attributes)) return langChainTool(attributes, input, output)
  return {
    ...('kwargs' in fieldsOf(input) && { [inputKey]: inputIn(input) }),
    ...('kwargs' in fieldsOf(output) && { [outputKey]: outputIn(output) }),
  }
}

function inputIn(value: unknown): unknown {
  const { args, kwargs, inputs, input_str } = fieldsOf(value)
  if (!Array.isArray(args)) return inputs ?? input_str ?? value
  if (args.length === 0) return kwargs
  if (Object.keys(fieldsOf(kwargs)).length > 0) return value
  return args.length === 1 ? args[0] : args
}

function outputIn(value: unknown): unknown {
  const { outputs, output } = fieldsOf(value)
  return outputs ?? output ?? value
}

const isLangChainTool = (attributes: Fields): boolean =>
  attributes['gen_ai.operation.name'] === 'execute_tool' &&
  attributes['gen_ai.provider.name'] === 'langchain' &&
  attributes['traceloop.span.kind'] === 'task' &&
  attributes['gen_ai.tool.name'] === undefined

/** In JavaScript the span is named for the tool's class. Only the message of its result has its name. */
function langChainTool(attributes: Fields, input: unknown, output: unknown): Fields {
  const { name, content, tool_call_id: id } = fieldsOf(fieldsOf(output).kwargs)
  return {
    'gen_ai.tool.name':
      (id !== undefined && stringOf(name)) ||
      `${unnamedTool}${attributes['traceloop.entity.name']}`,
    [inputKey]: inputIn(input),
    [outputKey]: id === undefined ? attributes[outputKey] : content,
  }
}

/** It keeps only the text of a reply from OpenAI's Responses API. */
export const dropsToolCalls = ({ scope, attributes }: OtlpSpan): boolean =>
  scope === '@traceloop/instrumentation-openai' &&
  String(attributes['gen_ai.response.id']).startsWith('resp_')

/** The spans, with a failed one for the workflow that they name, if that is missing. */
export function withLostWorkflow(spans: OtlpSpan[]): OtlpSpan[] {
  const workflowOf = ({ attributes }: OtlpSpan): unknown => attributes['traceloop.workflow.name']
  const ids = new Set(spans.map(({ id }) => id))
  const ended = spans.filter(({ attributes }) =>
    /^(?:workflow|agent)$/.test(String(attributes['traceloop.span.kind'])),
  )
  const orphan = spans.find(
    (span) =>
      workflowOf(span) &&
      span.parentId &&
      !ids.has(span.parentId) &&
      // A workflow around the missing one caught the error, and answered.
      !ended.some(
        (other) =>
          workflowOf(other) === workflowOf(span) ||
          (other.parentId !== span.parentId && other.start <= span.start),
      ),
  )
  if (!orphan?.parentId) return spans
  const lost: OtlpSpan = {
    ...(spans.find(({ parentId }) => parentId === orphan.parentId) as OtlpSpan),
    id: orphan.parentId,
    parentId: undefined,
    name: `${workflowOf(orphan)}.workflow`,
    durationMs: undefined,
    error: "The workflow's own span is missing. Traceloop sends none for a workflow that throws.",
    attributes: {},
    events: [],
  }
  return [lost, ...spans]
}
