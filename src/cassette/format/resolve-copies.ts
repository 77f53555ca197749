import { isObject, type Json, type JsonObject } from './json.js'
import { limits } from './limits.js'

interface Extent {
  size: number
  depth: number
}

/** Puts back, in place, what `withCopies` left out. Throws if a reference is not sound. */
export function resolveCopies(spans: Json[]): void {
  // Only finished values are here, so a copy can neither point ahead nor contain itself.
  const finished = new Map<object, Extent>()
  let total = 0
  let spliced = 0

  const extentOf = (value: Json | undefined): Extent => {
    if (typeof value !== 'object' || value === null) {
      return { size: typeof value === 'string' ? value.length + 2 : 4, depth: 0 }
    }
    const extent = finished.get(value)
    if (!extent) throw new Error('a "@copy" points at something that comes after it')
    return extent
  }

  const source = (copy: JsonObject, span: number): Json => {
    const { '@copy': pointer, back } = copy
    let value = typeof back === 'number' && back >= 0 ? spans[span - back] : undefined
    for (const part of String(pointer).split('/').slice(1)) {
      const key = part.replaceAll('~1', '/').replaceAll('~0', '~')
      const holder = value as JsonObject | undefined
      value =
        holder && typeof holder === 'object' && Object.hasOwn(holder, key) ? holder[key] : undefined
    }
    if (value === undefined || typeof pointer !== 'string') {
      throw new Error(
        `span ${span + 1} copies ${JSON.stringify(pointer)} from a span that lacks it`,
      )
    }
    extentOf(value)
    return value
  }

  const run = (copy: JsonObject, span: number): Json[] => {
    const array = source(copy, span)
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
    return items
  }

  const resolve = (value: Json, span: number): Json => {
    if (typeof value !== 'object' || value === null) return value
    if (isCopy(value)) return source(value, span)
    if (Array.isArray(value)) {
      // Refilled item by item, because an item may copy from an earlier one, or from itself.
      for (const item of value.splice(0)) {
        if (isCopy(item) && 'items' in item) for (const part of run(item, span)) value.push(part)
        else value[value.push(item) - 1] = resolve(item, span)
      }
    } else {
      // Each key is an own property already, so assigning to "__proto__" sets no prototype.
      for (const key of Object.keys(value)) value[key] = resolve(value[key] as Json, span)
    }
    const extent = { size: 2, depth: 1 }
    for (const child of Object.values(value)) {
      const { size, depth } = extentOf(child)
      extent.size += size + 1
      extent.depth = Math.max(extent.depth, depth + 1)
    }
    if (extent.depth > limits.fileNesting) throw new Error('its copies nest past the limit')
    finished.set(value, extent)
    return value
  }

  spans.forEach((root, span) => {
    spans[span] = resolve(root, span)
    const { size } = extentOf(spans[span])
    total += size
    if (total > limits.expandedBytes || size > 4 * limits.bodyBytes) {
      throw new Error('its copies expand past the size limit')
    }
  })
}

function isCopy(value: Json): value is JsonObject & { '@copy': Json } {
  return isObject(value) && '@copy' in value
}
