import { numberMark } from './exact-json.js'
import { isObject, type Json, mapChildren, mapKeys } from './json.js'
import { mediaOf, sha256 } from './media.js'

/**
 * Spells a value for review: text as `@lines`, media as `@file`, a number that JSON.parse would
 * change as `@number`. A key of the user's that starts with `@` gets a second one.
 */
export function withMarkers(root: Json, files: Map<string, Buffer>): Json {
  const spell = (value: Json, inEvent: boolean): Json => {
    if (typeof value !== 'string') {
      const next = mapChildren(value, (child, key) =>
        spell(child, inEvent || (key === 'events' && isObject(value) && 'framing' in value)),
      )
      return isObject(next) ? mapKeys(next, (key) => (key[0] === '@' ? `@${key}` : key)) : next
    }
    if (value.startsWith(numberMark)) return { '@number': value.slice(numberMark.length) }
    const media = mediaOf(value)
    if (media) {
      const name = `${sha256(media.bytes).slice(0, 32)}.bin`
      files.set(name, media.bytes)
      return { '@file': name, ...(media.prefix && { prefix: media.prefix }) }
    }
    // An event keeps to one line.
    return !inEvent && value.slice(0, -1).includes('\n') ? { '@lines': value.split('\n') } : value
  }
  return spell(root, false)
}

export function withoutMarkers(root: Json, readFile: (name: string) => Buffer): Json {
  // Copies share their source, so each is read once.
  const seen = new Map<object, Json>()
  const read = (value: Json): Json => {
    if (typeof value !== 'object' || value === null) return value
    const known = seen.get(value) ?? convert(value)
    seen.set(value, known)
    return known
  }
  const convert = (value: Json): Json => {
    if (!isObject(value)) return mapChildren(value, read)
    const { '@lines': lines, '@number': number, '@file': file, prefix = '' } = value
    if (Array.isArray(lines) && lines.every((line) => typeof line === 'string')) {
      return lines.join('\n')
    }
    if (typeof number === 'string') return numberMark + number
    if (
      typeof file === 'string' &&
      /^[0-9a-f]{32}\.bin$/.test(file) &&
      typeof prefix === 'string'
    ) {
      const bytes = readFile(file)
      if (!sha256(bytes).startsWith(file.slice(0, 32))) throw new Error(`${file} was altered`)
      return prefix + bytes.toString('base64')
    }
    return mapKeys(mapChildren(value, read) as typeof value, (key) => {
      if (key[0] !== '@') return key
      if (key[1] === '@') return key.slice(1)
      throw new Error(`a "${key}" marker is malformed`)
    })
  }
  return read(root)
}
