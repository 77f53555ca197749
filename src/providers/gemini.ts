import type { ToolCall } from '../run/span.js'
import { argsFrom, contentText, count, type Fields, fields, items, text, total } from './fields.js'
import { decoded, definitions, systemMessage, turn } from './prompt.js'
import type { Payload, Reader, Reply } from './wire.js'

/** The Gemini API and Vertex AI. Requests may spell their fields in either case style. */
export const gemini: Reader = {
  api: 'gemini',
  path: /:(?:generateContent|streamGenerateContent)$/,
  fits: () => true,
  prompt: (body, path) => ({
    model: geminiModel(path),
    messages: [
      ...systemMessage(
        visible(listOf(fields(body.systemInstruction ?? body.system_instruction).parts), '\n'),
      ),
      ...listOf(body.contents).flatMap((content) => {
        const parts = listOf(content.parts)
        const results = parts.flatMap((part) =>
          listOf(part.functionResponse ?? part.function_response),
        )
        const answers = results.map(({ response }) => JSON.stringify(response ?? {}))
        return turn(content.role, visible(parts, '\n'), callsIn(parts), answers)
      }),
    ],
    tools: definitions(
      listOf(body.tools).flatMap((tool) =>
        listOf(tool.functionDeclarations ?? tool.function_declarations),
      ),
      (tool) =>
        tool.parametersJsonSchema ?? tool.parameters_json_schema ?? jsonSchemaOf(tool.parameters),
    ),
  }),
  reply,
}

export function geminiModel(path: string): string | undefined {
  return decoded(/([^/]+):\w+$/.exec(path)?.[1])
}

/** Google's JSON lets one object stand for a list of one. */
function listOf(value: unknown): Fields[] {
  return items(Array.isArray(value) || value == null ? value : [value])
}

function visible(parts: Fields[], separator: string): string {
  return contentText(
    parts.filter((part) => !part.thought),
    separator,
  )
}

/** Google's schema dialect writes types in capitals, and 64-bit limits as strings. */
function jsonSchemaOf(schema: unknown): unknown {
  if (Array.isArray(schema)) return schema.map(jsonSchemaOf)
  if (typeof schema !== 'object' || schema === null) return schema
  return Object.fromEntries(
    Object.entries(schema).map(([key, value]) => {
      if (typeof value !== 'string') return [key, jsonSchemaOf(value)]
      if (key === 'type') return [key, value.toLowerCase()]
      return [key, /^(?:min|max)(?:Items|Length|Properties)$/.test(key) ? Number(value) : value]
    }),
  )
}

function callsIn(parts: Fields[]): ToolCall[] {
  const calls: ToolCall[] = []
  for (const call of parts.flatMap((part) => listOf(part.functionCall ?? part.function_call))) {
    const name = text(call.name)
    if (name) calls.push({ name, args: argsFrom(call.args) })
    for (const piece of items(call.partialArgs)) addPiece(fields(calls.at(-1)?.args), piece)
  }
  return calls
}

/** Vertex can stream arguments, one value or piece of a string at a JSON path. */
function addPiece(args: Fields, piece: Fields): void {
  const steps = [
    ...(text(piece.jsonPath) ?? '').matchAll(/\.([^.[]+)|\[(\d{1,6})\]|\['([^']*)'\]/g),
  ]
  let holder = args
  steps.forEach(([, name, index, quoted], i) => {
    const key = (name ?? index ?? quoted) as string
    const old = Object.hasOwn(holder, key) ? holder[key] : undefined
    const next = steps[i + 1]
    const string = text(piece.stringValue)
    const leaf =
      string === undefined
        ? (piece.numberValue ?? piece.boolValue ?? null)
        : (text(old) ?? '') + string
    const value = next ? (typeof old === 'object' && old) || (next[2] ? [] : {}) : leaf
    Reflect.defineProperty(holder, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    })
    holder = value as Fields
  })
}

// Google's gRPC-style clients ask Vertex for enums as numbers.
const finishReasons = (
  'FINISH_REASON_UNSPECIFIED STOP MAX_TOKENS SAFETY RECITATION OTHER BLOCKLIST PROHIBITED_CONTENT ' +
  'SPII MALFORMED_FUNCTION_CALL MODEL_ARMOR IMAGE_SAFETY IMAGE_PROHIBITED_CONTENT ' +
  'IMAGE_RECITATION IMAGE_OTHER UNEXPECTED_TOOL_CALL NO_IMAGE'
).split(' ')

function mediaTokens(usage: Fields): Pick<Reply, 'audio' | 'imageOutput'> {
  const tokens = (details: unknown, kind: string): number | undefined =>
    count(items(details).find(({ modality }) => modality === kind)?.tokenCount)
  const input = tokens(usage.promptTokensDetails, 'AUDIO')
  const cachedInput = tokens(usage.cacheTokensDetails, 'AUDIO')
  const output = tokens(usage.candidatesTokensDetails, 'AUDIO')
  return {
    audio: input || output ? { input, cachedInput, output } : undefined,
    imageOutput: tokens(usage.candidatesTokensDetails, 'IMAGE'),
  }
}

function reply({ events, streamed }: Payload): Reply | undefined {
  if (
    !streamed &&
    !['candidates', 'promptFeedback', 'usageMetadata'].some((name) => events[0]?.[name])
  )
    return undefined
  const chunks = events.flatMap<Fields>(
    (event) => items(event.candidates).find(({ index }) => !index) ?? [],
  )
  const parts = chunks.flatMap((chunk) => items(fields(chunk.content).parts))
  const usages = events.map((event) => fields(event.usageMetadata))
  const usage =
    usages.findLast((one) => 'promptTokenCount' in one || 'totalTokenCount' in one) ?? {}
  const reason = chunks.findLast((chunk) => chunk.finishReason)?.finishReason
  const blocked = events.map((event) => fields(event.promptFeedback).blockReason).find(Boolean)
  const cut = streamed && !reason && !blocked
  return {
    model: text(events.findLast((event) => event.modelVersion)?.modelVersion),
    text: visible(parts, ''),
    toolCalls: callsIn(parts),
    usage: {
      inputTokens: total(usage.promptTokenCount, usage.toolUsePromptTokenCount),
      outputTokens: cut ? undefined : total(usage.candidatesTokenCount, usage.thoughtsTokenCount),
      cachedInputTokens: count(usage.cachedContentTokenCount),
      reasoningTokens: count(usage.thoughtsTokenCount),
    },
    ...mediaTokens(usage),
    tier: text(usage.serviceTier) ?? /FLEX|PRIORITY/.exec(text(usage.trafficType) ?? '')?.[0],
    finishReason:
      typeof reason === 'number' ? (finishReasons[reason] ?? String(reason)) : text(reason),
    refusal: blocked
      ? `The prompt was blocked (${text(blocked) ?? JSON.stringify(blocked)}).`
      : undefined,
    error: !cut && !blocked && chunks.length === 0 ? 'The reply has no candidates.' : undefined,
    cut,
  }
}
