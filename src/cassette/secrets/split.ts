import { parseJson, printJson } from '../format/exact-json.js'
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
    // No other search looks into a packed event, so there a single piece counts too.
    const wanted = place.startsWith(packed) || list.some((text) => text !== list[0])
    const found = wanted ? find(list.join('')) : []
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

type MapText = (text: string, place: string) => string

const laneKeys = ['index', 'output_index', 'contentBlockIndex']
const packed = '.bytes:'

function visit(value: Json, place: string, map: MapText): Json {
  if (typeof value === 'string') {
    if (place === '.data.bytes' && value.startsWith('eyJ'))
      return inChunk(value, (json) => visit(json, packed, map))
    if (place !== '' || !/^data:/m.test(value) || !/\n$/.test(value)) return map(value, place)
    // A server-sent event that is kept as text, for its exact bytes.
    return value.replace(
      /(?<=^data: |^data:(?! )).+/gm,
      (data) => inJson(data, (json) => visit(json, '.data', map)) ?? map(data, '.data'),
    )
  }
  // Parallel choices and tool calls interleave, and each says which it is.
  const lane = isObject(value)
    ? laneKeys.map((key) => value[key]).find(Number.isInteger)
    : undefined
  const here = lane === undefined ? place : `${place}#${lane}`
  return mapChildren(value, (child, key) =>
    visit(child, typeof key === 'number' ? place : `${here}.${key}`, map),
  )
}

/** Changes an object that is held as JSON text; `undefined` if the text is none. */
function inJson(text: string, change: (json: Json) => Json): string | undefined {
  const json = text.startsWith('{') ? parseJson(text, 'An event of a stream') : undefined
  if (json === undefined) return undefined
  const next = change(json)
  return next === json ? text : printJson(next)
}

/** Bedrock's InvokeModel streams hold each of the model's own events in base64, under `bytes`. */
export function inChunk(base64: string, change: (json: Json) => Json): string {
  const text = base64.startsWith('eyJ') ? Buffer.from(base64, 'base64').toString() : ''
  const next = inJson(text, change) ?? text
  return next === text ? base64 : Buffer.from(next).toString('base64')
}
