import { isObject, type Json, mapChildren } from '../../cassette/format/json.js'

const madeBySdk = /^[A-Za-z0-9]{16}$/

/**
 * Gemini gives a tool call no id, so the AI SDK draws one from `Math.random` and sends it back.
 * They are numbered here, which keeps only which result answers which call.
 */
export function withNumberedCallIds(body: Json): Json {
  if (!isObject(body) || !Array.isArray(body.contents)) return body
  const numbers = new Map<string, number>()
  const numbered = (part: Json, key: string | number): Json => {
    if (!isObject(part) || (key !== 'functionCall' && key !== 'functionResponse')) return part
    const { id } = part
    if (typeof id !== 'string' || !madeBySdk.test(id)) return part
    if (!numbers.has(id)) numbers.set(id, numbers.size + 1)
    return { ...part, id: `(call ${numbers.get(id)})` }
  }
  const contents = body.contents.map((turn) =>
    isObject(turn) && Array.isArray(turn.parts)
      ? { ...turn, parts: turn.parts.map((part) => mapChildren(part, numbered)) }
      : turn,
  )
  return { ...body, contents }
}
