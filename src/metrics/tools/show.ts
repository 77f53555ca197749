import { printable } from '../../run/printable.js'
import { excerpt } from '../excerpt.js'
import type { ExpectedTool } from '../sample.js'
import { textOf } from '../text-of.js'
import { isMatcher, isRecord, type Matcher } from './matcher.js'

/** A call on one line, such as `search({ q: "tea" })`. */
export function showCall({ name, args }: ExpectedTool): string {
  return `${showName(name)}${args === undefined ? '' : `(${show(args)})`}`
}

export function showName(name: string): string {
  return printable(name).replaceAll('\n', '\\n')
}

/** A value on one line, with matchers and critics by name. */
export function show(value: unknown): string {
  return printable(excerpt(render(value, 0), 200))
}

function render(value: unknown, depth: number): string {
  if (depth > 8) return '…'
  const inner = (part: unknown): string => render(part, depth + 1)
  if (isMatcher(value)) return renderMatcher(value, inner)
  if (Array.isArray(value)) return `[${value.map(inner).join(', ')}]`
  if (value instanceof RegExp) return String(value)
  if (!isRecord(value)) return typeof value === 'string' ? JSON.stringify(value) : textOf(value)
  const fields = Object.entries(value).map(
    ([key, part]) => `${/^[\w$]+$/.test(key) ? key : JSON.stringify(key)}: ${inner(part)}`,
  )
  return fields.length === 0 ? '{}' : `{ ${fields.join(', ')} }`
}

function renderMatcher(matcher: Matcher, inner: (part: unknown) => string): string {
  if (matcher.toAsymmetricMatcher) return matcher.toAsymmetricMatcher()
  return 'sample' in matcher ? `${matcher} ${inner(matcher.sample)}` : 'a matcher'
}

/** One indented line per item, cut short so that a runaway agent cannot flood the terminal. */
export function listed(lines: readonly string[], most = 20): string {
  const rest = lines.length > most ? [`and ${lines.length - most} more`] : []
  return [...lines.slice(0, most), ...rest].map((line) => `\n  ${line}`).join('')
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`
}
