import { nestingLimit } from '../dataset/nesting.js'

const token =
  /\s*(?:array\((?=\[)|(?<=\])(?:,\s*dtype=[\w'<>]+)\)|([[({])|([\])}])|([,:])|('[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"|“[^”]*”|‘[^’]*’)|([\w.+-]+))/sy

const constants = new Map<string, unknown>([
  ['True', true],
  ['False', false],
  ['None', null],
  ['nan', null],
  ['true', true],
  ['false', false],
  ['null', null],
])

/**
 * The list or object that a text spells: as JSON, as Python or NumPy print it (which is what pandas
 * puts in a cell), or with a spreadsheet's curly quotes. `undefined` for any other text.
 */
export function literalIn(text: string): object | undefined {
  if (!/^\s*[[({]/.test(text)) return undefined
  try {
    return JSON.parse(text)
  } catch {
    return pythonLiteral(text.trim())
  }
}

function pythonLiteral(text: string): object | undefined {
  const whole: unknown[] = []
  const open = [{ items: whole, keyed: false }]
  for (token.lastIndex = 0; token.lastIndex < text.length; ) {
    const match = token.exec(text)
    const inner = open.at(-1)
    if (!match || !inner || whole.length > 0 || open.length > nestingLimit) return undefined
    const [, opens, closes, mark, quoted, word] = match
    if (opens) open.push({ items: [], keyed: false })
    else if (mark === ':') inner.keyed = true
    else if (quoted) inner.items.push(unquoted(quoted))
    else if (word) {
      if (!constants.has(word) && Number.isNaN(Number(word))) return undefined
      inner.items.push(constants.has(word) ? constants.get(word) : Number(word))
    } else if (closes) {
      const { items, keyed } = inner
      if (keyed && (closes !== '}' || items.length % 2)) return undefined
      open.pop()
      open.at(-1)?.items.push(keyed || (closes === '}' && !items.length) ? objectOf(items) : items)
    }
  }
  return open.length === 1 ? (whole[0] as object) : undefined
}

function objectOf(items: unknown[]): object {
  return Object.fromEntries(items.flatMap((key, i) => (i % 2 ? [] : [[key, items[i + 1]]])))
}

const escapes: Record<string, string> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' }

function unquoted(text: string): string {
  return text
    .slice(1, -1)
    .replace(
      /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[ntrbf\\'"])/g,
      (_, code: string) =>
        code.length > 1
          ? String.fromCodePoint(Number.parseInt(code.slice(1), 16))
          : (escapes[code] ?? code),
    )
}
