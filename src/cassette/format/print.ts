import { isObject, type Json } from './json.js'

const width = 100

const isStream = (key?: string): boolean => key === 'events' || key === 'frames'

/** JSON for review: what is short shares a line, and each line of text or event has its own. */
export function printForReview(value: Json, indent = '', key?: string): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value)
  const inner = `${indent}  `
  if (Array.isArray(value)) {
    if (value.length === 0) return '[]'
    const tall = key === '@lines' || isStream(key) || (key === 'spans' && indent === '  ')
    const flat = indent === '    ' || value.every((item) => typeof item === 'number')
    if (!tall && (flat || fits(value, width - indent.length) >= 0)) return oneLine(value)
    const print = isStream(key) ? oneLine : (item: Json) => printForReview(item, inner)
    return `[\n${value.map((item) => inner + print(item)).join(',\n')}\n${indent}]`
  }
  if (
    '@copy' in value ||
    ('@body' in value && !('args' in value)) ||
    (indent && fits(value, width - indent.length) >= 0)
  )
    return oneLine(value)
  const fields = Object.entries(value).map(
    ([name, child]) => `${inner}${JSON.stringify(name)}: ${printForReview(child, inner, name)}`,
  )
  return fields.length === 0 ? '{}' : `{\n${fields.join(',\n')}\n${indent}}`
}

function oneLine(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(oneLine).join(', ')}]`
  if (!isObject(value)) return JSON.stringify(value)
  const fields = Object.entries(value).map(
    ([key, child]) => `${JSON.stringify(key)}: ${oneLine(child)}`,
  )
  return fields.length === 0 ? '{}' : `{ ${fields.join(', ')} }`
}

/** The room left once the value is on the line; negative if it does not belong on one. */
function fits(value: Json, room: number): number {
  if (typeof value !== 'object' || value === null) return room - String(value).length - 4
  let left = room - 4
  for (const [key, child] of Object.entries(value)) {
    if (left < 0 || key === '@lines' || isStream(key)) return -1
    left = fits(child, Array.isArray(value) ? left : left - key.length - 4)
  }
  return left
}
