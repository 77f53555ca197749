/** Of data that is scored or loaded. Parsers and validators recurse, and the stack ends soon after. */
export const nestingLimit = 500

export const tooDeep = `is nested more than ${nestingLimit} levels deep, which is the limit.`

/** Goes level by level, so no depth overflows the stack. A part met twice counts once. */
export function isTooDeep(value: unknown): boolean {
  if (typeof value !== 'object') return false
  const seen = new Set<object>()
  let level: unknown[] = [value]
  for (let depth = 0; level.length > 0; depth++) {
    const next: unknown[] = []
    for (const part of level) {
      if (typeof part !== 'object' || !part || ArrayBuffer.isView(part) || seen.has(part)) continue
      if (depth >= nestingLimit) return true
      seen.add(part)
      for (const inner of partsOf(part)) if (typeof inner === 'object') next.push(inner)
    }
    level = next
  }
  return false
}

/** A getter or a proxy may throw, which is for whoever needs that part to report. */
function partsOf(value: object): unknown[] {
  try {
    return Object.values(value)
  } catch {
    return []
  }
}
