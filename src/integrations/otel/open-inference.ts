import { indexed } from './conversation.js'
import { messagesOf } from './messages.js'
import type { OtlpSpan } from './otlp-read.js'
import { defined, type Fields, fieldsOf, listOf, unpacked } from './values.js'

const operations = new Map([
  ['LLM', 'chat'],
  ['EMBEDDING', 'embeddings'],
  ['TOOL', 'execute_tool'],
  ['AGENT', 'invoke_agent'],
  ['RETRIEVER', 'retrieval'],
])

// What the instrumentations write in place of content that they were told to hide.
const hidden = '__REDACTED__'

/** A span's attributes, with what OpenInference's conventions say put in the GenAI ones' terms. */
export function inGenAiTerms({ name, attributes: all, droppedAttributes }: OtlpSpan): Fields {
  const kind = String(all['openinference.span.kind'] ?? '').toUpperCase()
  // OpenInference's processor for the AI SDK only restates that SDK's own attributes.
  if (!kind || 'ai.operationId' in all) return all
  const own = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== hidden))
  const tokens = (key: string): unknown => own[`llm.token_count.${key}`]
  // An SDK keeps 128 attributes by default, and a long prompt can crowd out part of the reply.
  const crowded = droppedAttributes > 0 && tokens('completion') === undefined
  // Or the end of the prompt itself, which the request then still holds.
  const isCut = crowded && kind === 'LLM' && !('llm.output_messages.0.message.role' in own)
  const request = fieldsOf(isCut ? unpacked(own['input.value']) : undefined)
  const asked = isCut ? wholePrompt(request) : messagesAt(own, 'llm.input_messages')
  const documents = indexed(own, 'retrieval.documents').map((one) => one['document.content'])
  const translated = defined({
    'gen_ai.operation.name': operations.get(kind) ?? 'chain',
    'gen_ai.agent.name': own['agent.name'],
    'gen_ai.request.model':
      own['llm.response.model_name'] ??
      own['llm.model_name'] ??
      own['embedding.model_name'] ??
      own['llm.request.model_name'],
    'gen_ai.usage.input_tokens': tokens('prompt'),
    'gen_ai.usage.output_tokens': tokens('completion'),
    'gen_ai.usage.cache_read.input_tokens': tokens('prompt_details.cache_read'),
    'gen_ai.usage.cache_write.input_tokens': tokens('prompt_details.cache_write'),
    'gen_ai.usage.reasoning.output_tokens': tokens('completion_details.reasoning'),
    'gen_ai.usage.cost': own['llm.cost.total'],
    'gen_ai.response.finish_reason': own['llm.finish_reason'],
    'gen_ai.input.messages': asked,
    'gen_ai.output.messages': crowded ? undefined : replyAt(own),
    'gen_ai.tool.definitions': indexed(own, 'llm.tools').map((tool) => tool['tool.json_schema']),
    'gen_ai.retrieval.documents': documents,
    ...(kind === 'LLM' && !asked && completionAt(own)),
    ...(kind === 'TOOL' && {
      'gen_ai.tool.name': own['tool.name'] ?? name,
      'gen_ai.tool.call.arguments': own['input.value'],
      'gen_ai.tool.call.result': own['output.value'],
    }),
    ...(kind === 'EVALUATOR' && { 'frozen_eval.judge': name }),
  })
  // A retriever's output is its documents, and never the answer.
  return { ...translated, ...own, ...(kind === 'RETRIEVER' && { 'output.value': undefined }) }
}

/** LangChain's request holds a list of prompts, and the Responses API's has items that are no message. */
function wholePrompt({ messages, input }: Fields): unknown[] | undefined {
  const items = listOf(messages ?? input).flat()
  return items.length > 0 ? items.filter((item) => messagesOf(item)) : undefined
}

function messagesAt(attributes: Fields, prefix: string) {
  const messages = indexed(attributes, prefix).map((message) => {
    const texts = indexed(message, 'message.contents')
      .filter((part) =>
        /^(?:input_|output_)?text$/.test(`${part['message_content.type'] ?? 'text'}`),
      )
      .flatMap((part) => part['message_content.text'] ?? [])
    const calls = indexed(message, 'message.tool_calls').map((call) => ({
      name: call['tool_call.function.name'],
      arguments: call['tool_call.function.arguments'],
    }))
    const legacy = message['message.function_call_name']
    if (legacy)
      calls.push({ name: legacy, arguments: message['message.function_call_arguments_json'] })
    return {
      role: String(message['message.role'] ?? 'user'),
      content: message['message.content'] ?? (texts.length > 0 ? texts.join('') : undefined),
      tool_calls: calls,
    }
  })
  return messages.length > 0 ? messages : undefined
}

/** A Responses reply is listed as one message for each item. Only choices are alternatives. */
function replyAt(attributes: Fields): Fields[] | undefined {
  const messages = messagesAt(attributes, 'llm.output_messages')
  const { choices, generations } = fieldsOf(unpacked(attributes['output.value']))
  if (!messages || listOf(choices).length > 1) return messages
  const own = messages.filter(({ role }) => role !== 'tool')
  const texts = own.flatMap(({ content }) => content ?? [])
  const content = texts.length > 0 ? texts.join('') : undefined
  const calls = own.flatMap((one) => one.tool_calls)
  // The instrumentation for LangChain lists only the tool calls that are in OpenAI's form.
  const { message } = fieldsOf(listOf(generations).flat()[0])
  const { tool_calls: unlisted } = fieldsOf(fieldsOf(message).kwargs)
  return [{ role: 'assistant', content, tool_calls: calls.length > 0 ? calls : listOf(unlisted) }]
}

/** The older text completions have a prompt and a choice in place of messages. */
function completionAt(attributes: Fields): Fields {
  const plain = (side: string): unknown =>
    attributes[`${side}.mime_type`] === 'application/json' ? undefined : attributes[`${side}.value`]
  return {
    'gen_ai.prompt':
      attributes['llm.prompts.0.prompt.text'] ??
      listOf(attributes['llm.prompts'])[0] ??
      plain('input'),
    'gen_ai.completion': attributes['llm.choices.0.completion.text'] ?? plain('output'),
  }
}
