import { isObject, type Json, mapChildren } from '../../cassette/format/json.js'

const madeBySdk = /^[A-Za-z0-9]{16}$/

/** The way from a request's body to its tool calls, which leads into no tool's arguments or result. */
const leadsOn: Record<string, RegExp> = {
  body: /^(?:messages|contents|input)$/,
  messages: /^(?:tool_calls|content)$/,
  contents: /^parts$/,
  parts: /^function(?:Call|Response)$/,
}

const idField = /^(?:id|tool_call_id|tool_use_id|call_id)$/
const holders = /^(?:tool_calls|functionCall|functionResponse)$/

/**
 * Where Gemini or Ollama gives a tool call no id, the AI SDK draws one from `Math.random` and sends
 * it back. They are numbered here, which keeps only which result answers which call.
 */
export function withNumberedCallIds(body: Json): Json {
  const numbers = new Map<string, number>()
  const visit = (json: Json, place: string): Json => {
    if (Array.isArray(json)) return mapChildren(json, (item) => visit(item, place))
    if (!isObject(json)) return json
    const isCall = holders.test(place) || json.type === 'tool_use'
    return mapChildren(json, (child, key) => {
      if (leadsOn[place]?.test(String(key))) return visit(child, String(key))
      const isId = place !== 'body' && idField.test(String(key)) && (key !== 'id' || isCall)
      if (!isId || typeof child !== 'string' || !madeBySdk.test(child)) return child
      if (!numbers.has(child)) numbers.set(child, numbers.size + 1)
      return `(call ${numbers.get(child)})`
    })
  }
  return visit(body, 'body')
}
