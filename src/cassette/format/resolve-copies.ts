import { mapped } from '../../run/mapped.js'
import { isObject, type Json, type JsonObject } from './json.js'
import { limits, tooDeep } from './limits.js'

interface Extent {
  size: number
  depth: number
}

/**
 * Puts back, in place, what `withCopies` left out, and gives the values that now stand in more than
 * one place. Throws if a reference is not sound.
 */
export function resolveCopies(spans: Json[]): ReadonlySet<Json> {
  const shared = new Set<Json>()
  // Only what is copied is measured, which in most files is little.
  const measured = new Map<object, Extent>()
  /** The values that the walk is inside of. A copy of one would contain itself. */
  const open: object[] = []
  let span = 0
  let total = 0
  let ofSpan = 0
  let spliced = 0

  const extentOf = (value: Json, room: number): Extent => {
    if (!isContainer(value)) return { size: sizeOf(value), depth: 0 }
    let extent = measured.get(value)
    if (extent) return extent
    if (isCopy(value) || open.includes(value))
      throw new Error('a "@copy" points at something that comes after it')
    if (room <= 0) throw new Error('its copies nest past the limit')
    extent = { size: 2, depth: 1 }
    for (const child of Array.isArray(value) ? value : Object.values(value)) {
      const inner = isContainer(child) ? extentOf(child, room - 1) : undefined
      extent.size += (inner?.size ?? sizeOf(child)) + 1
      if (inner) extent.depth = Math.max(extent.depth, inner.depth + 1)
    }
    measured.set(value, extent)
    return extent
  }

  const counted = (value: Json): Json => {
    const room = limits.fileNesting - open.length
    const { size, depth } = extentOf(value, room)
    if (depth > room) throw new Error('its copies nest past the limit')
    if (depth > 0) shared.add(value)
    total += size
    ofSpan += size
    if (total > limits.expandedBytes || ofSpan > 4 * limits.bodyBytes)
      throw new Error('its copies expand past the size limit')
    return value
  }

  const source = ({ '@copy': pointer, back }: JsonObject): Json => {
    let value = typeof back === 'number' && back >= 0 ? spans[span - back] : undefined
    for (const key of keysOf(String(pointer))) {
      const holder = value as JsonObject | undefined
      value =
        holder && typeof holder === 'object' && Object.hasOwn(holder, key) ? holder[key] : undefined
    }
    if (value !== undefined && typeof pointer === 'string') return value
    throw new Error(`span ${span + 1} copies ${JSON.stringify(pointer)} from a span that lacks it`)
  }

  const run = (copy: JsonObject): Json[] => {
    const array = source(copy)
    const [from, to] = Array.isArray(copy.items) ? (copy.items as number[]) : []
    if (!Array.isArray(array) || !Number.isInteger(from) || !Number.isInteger(to)) {
      throw new Error(`span ${span + 1} has a malformed "@copy"`)
    }
    const items = array.slice(from, to)
    if (items.length !== (to as number) - (from as number)) {
      throw new Error(`span ${span + 1} copies items that its source lacks`)
    }
    spliced += items.length
    if (spliced > 50_000_000) throw new Error('its copies expand past the size limit')
    return mapped(items, counted)
  }

  const resolve = (value: Json): Json => {
    if (!isContainer(value)) return value
    if (isCopy(value)) return counted(source(value))
    if (open.push(value) > limits.fileNesting) throw tooDeep('it')
    if (!Array.isArray(value)) {
      // for-in makes no list of keys, which a stream's thousands of small objects would pay for.
      for (const key in value) {
        const child = value[key] as Json
        if (typeof child !== 'object' || !Object.hasOwn(value, key)) continue
        const whole = resolve(child)
        // The key is an own property already, so assigning to "__proto__" sets no prototype.
        if (whole !== child) value[key] = whole
      }
    } else if (value.some(isContainer)) {
      // Refilled item by item, because an item may copy from an earlier one, or from itself.
      const items = value.splice(0)
      for (let i = 0; i < items.length; i++) {
        const item = items[i] as Json
        if (isCopy(item) && 'items' in item) for (const part of run(item)) value.push(part)
        else value[value.push(item) - 1] = resolve(item)
      }
    }
    open.pop()
    return value
  }

  for (; span < spans.length; span++, ofSpan = 0) spans[span] = resolve(spans[span] as Json)
  return shared
}

// Cassettes have few different pointers, and a key that is used again is found sooner.
const pointers = new Map<string, string[]>()

function keysOf(pointer: string): string[] {
  let keys = pointers.get(pointer)
  if (keys) return keys
  keys = pointer
    .split('/')
    .slice(1)
    .map((part) => part.replaceAll('~1', '/').replaceAll('~0', '~'))
  if (pointers.size < 1000) pointers.set(pointer, keys)
  return keys
}

const isContainer = (value: Json): value is Json[] | JsonObject =>
  typeof value === 'object' && value !== null

const sizeOf = (leaf: Json): number => (typeof leaf === 'string' ? leaf.length + 2 : 4)

function isCopy(value: Json): value is JsonObject & { '@copy': Json } {
  return isObject(value) && '@copy' in value
}
