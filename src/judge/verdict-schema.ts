import { clip } from '../run/printable.js'

/** The shape of a verdict: plain enough for any server's structured output, and checked here. */
export interface VerdictSchema<T> {
  json: Record<string, unknown>
  /** The value with nothing extra in it. Throws an error that says what is wrong at `path`. */
  read(value: unknown, path: string): T
}

function wrong(path: string, value: unknown, wanted: string): Error {
  const found = value === undefined ? 'missing' : clip(JSON.stringify(value) ?? typeof value, 60)
  return new Error(`${path || 'the verdict'} is ${found}, but must be ${wanted}`)
}

export function text(): VerdictSchema<string> {
  return {
    json: { type: 'string' },
    read(value, path) {
      if (typeof value !== 'string') throw wrong(path, value, 'text')
      return value
    },
  }
}

export function oneOf<const Label extends string>(labels: readonly Label[]): VerdictSchema<Label> {
  return {
    json: { type: 'string', enum: labels },
    read(value, path) {
      // With no schema to hold it, a model may write "Correct", or 3 for "3".
      const said = typeof value === 'string' || typeof value === 'number' ? String(value) : null
      const exact = labels.filter((label) => label === said)
      const near = labels.filter((label) => label.toLowerCase() === said?.trim().toLowerCase())
      const [label, other] = exact.length > 0 ? exact : near
      if (label !== undefined && other === undefined) return label
      throw wrong(path, value, `one of ${labels.map((one) => JSON.stringify(one)).join(', ')}`)
    },
  }
}

export function listOf<T>(item: VerdictSchema<T>): VerdictSchema<T[]> {
  return {
    json: { type: 'array', items: item.json },
    read(value, path) {
      if (!Array.isArray(value)) throw wrong(path, value, 'a list')
      return value.map((one, i) => item.read(one, `${path}[${i}]`))
    },
  }
}

/** An object whose fields are all required. A model writes them in the order given. */
export function fields<T>(shape: { [Key in keyof T]: VerdictSchema<T[Key]> }): VerdictSchema<T> {
  const entries = Object.entries<VerdictSchema<unknown>>(shape)
  return {
    json: {
      type: 'object',
      properties: Object.fromEntries(entries.map(([key, field]) => [key, field.json])),
      required: Object.keys(shape),
      additionalProperties: false,
    },
    read(value, path) {
      if (typeof value !== 'object' || value === null || Array.isArray(value)) {
        throw wrong(path, value, 'an object')
      }
      const read = entries.map(([key, field]) => [
        key,
        field.read((value as Record<string, unknown>)[key], path ? `${path}.${key}` : key),
      ])
      return Object.fromEntries(read) as T
    },
  }
}
