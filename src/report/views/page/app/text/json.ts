import { element, type Piece } from './piece.js'

const deepest = 20

/**
 * A JSON object or list, indented and coloured; `undefined` for other text. It is laid out from its
 * tokens, since printing the parsed value would round long numbers and reorder keys.
 */
export function jsonPieces(text: string): Piece[] | undefined {
  if (!/^\s*[[{]/.test(text) || !parses(text)) return undefined
  const tokens = text.match(/"(?:[^"\\]|\\.)*"|\[\s*\]|\{\s*\}|[[\]{},:]|[^\s[\]{},:"]+/g) ?? []
  let depth = 0
  const line = (step: number): string => {
    depth += step
    return `\n${'  '.repeat(Math.min(depth, deepest))}`
  }
  const pieces = tokens.map((token, i): Piece => {
    if (token === '{' || token === '[') return token + line(1)
    if (token === '}' || token === ']') return line(-1) + token
    if (token === ',') return token + line(0)
    if (token === ':') return ': '
    const kind = tokens[i + 1] === ':' ? 'key' : token.startsWith('"') ? 'string' : 'literal'
    return element('span', [token], kind)
  })
  return [element('pre', pieces, 'json')]
}

function parses(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}
