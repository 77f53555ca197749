import { bodyName, readBody } from './bodies.js'
import { numberMark } from './exact-json.js'
import { isObject, type Json, type JsonObject, mapChildren, mapKeys } from './json.js'
import { limits, tooDeep } from './limits.js'
import { mediaOf, sha256 } from './media.js'

/**
 * Spells a value for review: text as `@lines`, media as `@file`, a number that JSON.parse would
 * change as `@number`. A key of the user's that starts with `@` gets a second one.
 */
export function withMarkers(root: Json, files: Map<string, Buffer>): Json {
  const spell = (value: Json, inEvent: boolean): Json => {
    if (typeof value !== 'string') {
      const next = mapChildren(value, (child, key) => {
        const events = key === 'events' && isObject(value) && 'framing' in value
        return spell(child, inEvent || events || (value === root && key === 'frames'))
      })
      return isObject(next) ? mapKeys(next, (key) => (key[0] === '@' ? `@${key}` : key)) : next
    }
    if (value.startsWith(numberMark)) return { '@number': value.slice(numberMark.length) }
    const media = mediaOf(value)
    if (media)
      return { ...fileMarker(media.bytes, files), ...(media.prefix && { prefix: media.prefix }) }
    // An event keeps to one line.
    return !inEvent && value.slice(0, -1).includes('\n') ? { '@lines': value.split('\n') } : value
  }
  return spell(root, false)
}

export function fileMarker(bytes: Buffer, files: Map<string, Buffer>): JsonObject {
  const name = `${sha256(bytes).slice(0, 32)}.bin`
  files.set(name, bytes)
  return { '@file': name }
}

/** Reads the markers in place, and checks the nesting on the way. `shared`: what a copy points at. */
export function withoutMarkers(
  root: Json,
  readFile: (name: string) => Buffer,
  shared?: ReadonlySet<Json>,
): Json {
  const seen = new Map<object, Json>()
  const read = (value: Json[] | JsonObject, room: number): Json => {
    if (room === 0) throw tooDeep('it')
    const isShared = shared?.has(value)
    const known = isShared ? seen.get(value) : undefined
    if (known !== undefined) return known
    const holder = value as JsonObject
    let marked = false
    if (Array.isArray(value)) {
      for (let i = 0; i < value.length; i++) {
        const child = value[i]
        if (typeof child === 'object' && child !== null) value[i] = read(child, room - 1)
      }
    } else {
      // for-in makes no list of keys, which a stream's thousands of small objects would pay for.
      for (const key in holder) {
        const child = holder[key]
        marked ||= key[0] === '@'
        if (typeof child !== 'object' || child === null || !Object.hasOwn(holder, key)) continue
        const plain = read(child, room - 1)
        // The key is an own property already, so assigning to "__proto__" sets no prototype.
        if (plain !== child) holder[key] = plain
      }
    }
    const result = marked ? marker(holder, readFile) : value
    if (isShared) seen.set(value, result)
    return result
  }
  return read(root as JsonObject, limits.fileNesting)
}

function marker(value: JsonObject, readFile: (name: string) => Buffer): Json {
  const { '@lines': lines, '@number': number, '@file': file, prefix = '' } = value
  if (Array.isArray(lines) && lines.every((line) => typeof line === 'string'))
    return lines.join('\n')
  if (typeof number === 'string') return numberMark + number
  if (typeof file === 'string' && /^[0-9a-f]{32}\.bin$/.test(file) && typeof prefix === 'string') {
    return prefix + checkedFile(file, readFile).toString('base64')
  }
  const { '@body': body, ...beside } = value
  if (typeof body === 'string' && bodyName.test(body))
    return { ...beside, ...readBody(body, checkedFile(body, readFile)) }
  return mapKeys(value, (key) => {
    if (key[0] !== '@') return key
    if (key[1] === '@') return key.slice(1)
    throw new Error(`a "${key}" marker is malformed`)
  })
}

function checkedFile(name: string, readFile: (name: string) => Buffer): Buffer {
  const bytes = readFile(name)
  if (sha256(bytes).startsWith(name.slice(0, 32))) return bytes
  throw new Error(`${name} was altered`)
}
