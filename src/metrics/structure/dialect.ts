import { isRecord } from '../tools/matcher.js'

/** What Gemini, OpenAPI, Pydantic and editors add to a schema. None of it constrains a value. */
const notes =
  /^(?:x-.*|propertyOrdering|example|discriminator|externalDocs|xml|enumNames|enumDescriptions|markdownDescription)$/
const holdsNamed =
  /^(?:properties|patternProperties|dependentSchemas|dependencies|\$defs|definitions)$/
const holdsSchemas =
  /^(?:items|prefixItems|contains|not|if|then|else|propertyNames|(?:all|any|one)Of|(?:additional|unevaluated)(?:Items|Properties))$/
const counts = /^(?:min|max)(?:Items|Length|Properties)$/
const snakeCase =
  /^(?:property_ordering|any_of|additional_properties|(?:min|max)_(?:items|length|properties))$/

/** A schema in Gemini's or OpenAPI's dialect, as the JSON Schema that means the same. */
export function standardSchema(schema: unknown): unknown {
  if (Array.isArray(schema)) return schema.map(standardSchema)
  if (!isRecord(schema)) return schema
  const { nullable, ...rest } = Object.fromEntries(Object.entries(schema).flatMap(keyword))
  for (const [flag, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (typeof rest[flag] === 'boolean') rest[flag] = rest[flag] ? rest[bound] : undefined
  }
  if (nullable !== true) return rest
  // In place, so that a $ref into this schema still finds its way.
  const orNull = (key: string, added: unknown): object =>
    rest[key] === undefined ? {} : { [key]: [...new Set([rest[key], added].flat())] }
  const none = { type: 'null' }
  return { ...rest, ...orNull('type', 'null'), ...orNull('enum', null), ...orNull('anyOf', none) }
}

function keyword([spelled, value]: [string, unknown]): [string, unknown][] {
  const key = snakeCase.test(spelled)
    ? spelled.replace(/_(.)/, (_, letter: string) => letter.toUpperCase())
    : spelled
  if (notes.test(key) || (key === 'format' && value === 'enum')) return []
  if (key === 'type' && typeof value === 'string')
    return value === 'TYPE_UNSPECIFIED' ? [] : [[key, value.toLowerCase()]]
  if (counts.test(key) && typeof value === 'string' && /^\d+$/.test(value))
    return [[key, Number(value)]]
  if (holdsNamed.test(key) && isRecord(value)) {
    const named = Object.entries(value).map(([name, part]) => [name, standardSchema(part)])
    return [[key, Object.fromEntries(named)]]
  }
  return [[key, holdsSchemas.test(key) ? standardSchema(value) : value]]
}
