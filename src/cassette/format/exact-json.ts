import { checkNesting, type Json } from './json.js'

/** How a JSON text differs from `JSON.stringify`'s, so that replay gives back the same bytes. */
export interface Layout {
  indent?: string
  /** A space after each comma and colon. */
  spaced?: boolean
  /** Characters written as `\uXXXX`: all beyond ASCII, or `<`, `>` and `&`. */
  escape?: 'ascii' | 'html'
  /** Spaces before the last bracket, which Anthropic adds to stream events. */
  pad?: number
  /** White space after the value. */
  end?: string
}

/** Marks a string that stands for a number JavaScript would respell, such as 1.0 or 2^53 + 1. */
export const numberMark = '\u0000#'
const markedNumber = /"\\u0000#(-?[\d.eE+-]+)"/g

/** Applies `map` to the stretches of valid JSON that lie outside its strings. */
function outsideStrings(text: string, map: (stretch: string) => string): string {
  let result = ''
  let from = 0
  for (let open = text.indexOf('"'); open >= 0; open = text.indexOf('"', from)) {
    let close = open + 1
    while (text[close] !== '"') close += text[close] === '\\' ? 2 : 1
    result += map(text.slice(from, open)) + text.slice(open, close + 1)
    from = close + 1
  }
  return result + map(text.slice(from))
}

function parseKeeping(text: string, keep: (literal: string) => boolean): Json {
  const mark = (literal: string): string => (keep(literal) ? `"\\u0000#${literal}"` : literal)
  return JSON.parse(outsideStrings(text, (stretch) => stretch.replace(/-?\d[\d.eE+-]*/g, mark)))
}

/** Parses without rounding large integers. `undefined` if the text is not JSON. */
export function parseJson(text: string, what: string): Json | undefined {
  let value: Json
  try {
    value = JSON.parse(text)
  } catch {
    return undefined
  }
  checkNesting(value, what)
  if (!/\d{16}/.test(text)) return value
  return parseKeeping(text, (n) => /^-?\d+$/.test(n) && !Number.isSafeInteger(Number(n)))
}

/** The value, with the layout that prints it back as `text`; `undefined` if there is none. */
export function parseExactly(
  text: string,
  what: string,
): { json: Json; layout?: Layout } | undefined {
  const plain = parseJson(text, what)
  if (plain === undefined) return undefined
  if (printJson(plain) === text) return { json: plain }
  const json = parseKeeping(text, (literal) => JSON.stringify(Number(literal)) !== literal)
  const layout = layoutOf(text)
  if (printJson(json, layout) !== text) return undefined
  return Object.keys(layout).length > 0 ? { json, layout } : { json }
}

function layoutOf(text: string): Layout {
  const layout: Layout = {}
  const value = text.trimEnd()
  const indent = /^[[{]\n([ \t]{1,10})/.exec(value)?.[1]
  const pad = value.length - 1 - value.slice(0, -1).trimEnd().length
  if (indent) layout.indent = indent
  else if (/^[[{]+"[^"]*": |^\[[^,]*, /.test(value)) layout.spaced = true
  if (/\\u00(?:3c|3e|26)/.test(value)) layout.escape = 'html'
  else if (/\\u(?!00[01])/.test(value)) layout.escape = 'ascii'
  if (!indent && pad > 0 && pad <= 1000 && /[\]}]$/.test(value)) layout.pad = pad
  if (value !== text) layout.end = text.slice(value.length)
  return layout
}

const escaped = { ascii: /[\u007f-\uffff]/g, html: /[<>&\u2028\u2029]/g }

export function printJson(json: Json, layout?: Layout): string {
  let text = JSON.stringify(json, undefined, layout?.indent)
  if (text.includes('\\u0000#')) text = text.replace(markedNumber, '$1')
  if (!layout) return text
  if (layout.spaced) text = outsideStrings(text, (stretch) => stretch.replace(/[,:]/g, '$& '))
  if (layout.escape) {
    const code = (char: string): string => char.charCodeAt(0).toString(16).padStart(4, '0')
    text = text.replace(escaped[layout.escape], (char) => `\\u${code(char)}`)
  }
  if (layout.pad) text = text.slice(0, -1) + ' '.repeat(layout.pad) + text.slice(-1)
  return text + (layout.end ?? '')
}

/** A copy, as `JSON.parse` would give it from the printed text. */
export function plainJson(json: Json): unknown {
  if (typeof json === 'string')
    return json.startsWith(numberMark) ? JSON.parse(printJson(json)) : json
  if (typeof json !== 'object' || json === null) return json
  if (Array.isArray(json)) return json.map(plainJson)
  // A spread defines its keys, so assigning to "__proto__" sets no prototype.
  const copy: Record<string, unknown> = { ...json }
  for (const key in copy) {
    const child = copy[key] as Json
    const same = typeof child === 'string' ? child[0] !== numberMark[0] : typeof child !== 'object'
    if (!same && Object.hasOwn(copy, key)) copy[key] = plainJson(child)
  }
  return copy
}
