import { isObject, type Json, mapChildren } from '../format/json.js'
import { replaceFound, type SecretFinder } from './finder.js'

/**
 * Removes secrets that a stream spreads over several events. The strings at one place in each
 * event are read as one text; the first piece of a secret takes the placeholder, the rest go.
 */
export function withoutSplitSecrets(events: Json[], find: SecretFinder): Json[] {
  const pieces = new Map<string, string[]>()
  visit(events, '', (text, place) => {
    const list = pieces.get(place) ?? []
    pieces.set(place, list)
    list.push(text)
    return text
  })
  const cleaned = new Map<string, Iterator<string, undefined>>()
  for (const [place, list] of pieces) {
    const found =
      list.length > 1 && !list.every((text) => text === list[0]) ? find(list.join('')) : []
    if (found.length === 0) continue
    let offset = 0
    const clean = list.map((text) => {
      const from = offset
      offset += text.length
      const here = found.filter(({ start, end }) => start < offset && end > from)
      return replaceFound(
        text,
        here.map(({ start, end, replacement }) => ({
          start: Math.max(start - from, 0),
          end: end - from,
          replacement: start >= from ? replacement : '',
        })),
      )
    })
    cleaned.set(place, clean.values())
  }
  if (cleaned.size === 0) return events
  return visit(events, '', (text, place) => cleaned.get(place)?.next().value ?? text) as Json[]
}

function visit(value: Json, place: string, map: (text: string, place: string) => string): Json {
  if (typeof value === 'string') return map(value, place)
  // Parallel choices and tool calls interleave, and each says which it is.
  const lane = isObject(value) && typeof value.index === 'number' ? `#${value.index}` : ''
  return mapChildren(value, (child, key) =>
    visit(child, typeof key === 'number' ? place : `${place}${lane}.${key}`, map),
  )
}
