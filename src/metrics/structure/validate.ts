import type { Ajv, ValidateFunction } from 'ajv'
import { messageOf } from '../../run/error.js'
import { load } from '../../run/load.js'
import { pathText } from '../../run/schema-issue.js'
import { standardSchema } from './dialect.js'

/** A JSON Schema, or any Standard Schema such as Zod's, Valibot's or ArkType's. */
export type Schema = object | boolean

interface Standard {
  '~standard'?: {
    validate(value: unknown): Promise<{
      issues?: { message: string; path?: (PropertyKey | { key: PropertyKey })[] }[]
    }>
  }
}

/**
 * Why a value does not fit; empty if it does. `strict` refuses a JSON Schema with an unknown
 * keyword, which would otherwise check nothing.
 */
export async function schemaProblems(
  schema: Schema,
  value: unknown,
  strict: boolean,
): Promise<string[]> {
  const standard = (schema as Standard)['~standard']
  if (standard) {
    const { issues } = await standard.validate(value)
    const problems = issues?.map(({ message, path = [] }) =>
      at(
        path.map((part) => (typeof part === 'object' ? part.key : part)),
        message,
      ),
    )
    return problems?.length === 0 ? ['the schema rejects it'] : (problems ?? [])
  }
  const validate = compiled(schema, strict)
  if (validate(value)) return []
  return (validate.errors ?? []).map(({ instancePath, message, params }) => {
    const path = instancePath
      .split('/')
      .slice(1)
      .map((key) => (/^\d+$/.test(key) ? Number(key) : key))
    const detail = params.additionalProperty ?? params.allowedValues
    return at(path, `${message}${detail === undefined ? '' : ` (${JSON.stringify(detail)})`}`)
  })
}

function at(path: PropertyKey[], message: string): string {
  return path.length > 0 ? `${pathText(path)}: ${message}` : message
}

const cache = new Map<string, ValidateFunction>()

function compiled(schema: Schema, strict: boolean): ValidateFunction {
  const source = JSON.stringify(schema)
  const known = cache.get(strict + source)
  if (known) return known
  const { $schema = '', $async: _, ...rest } = schema as { $schema?: string; $async?: boolean }
  const older = /draft-0/.test($schema) || /"(?:items":\[|additionalItems")/.test(source)
  const draft = /2019-09/.test($schema) ? 'ajv/dist/2019.js' : older ? 'ajv' : 'ajv/dist/2020.js'
  const ajv = new (load<{ default: typeof Ajv }>(draft).default)({
    allErrors: true,
    strict: false,
    strictSchema: strict,
    ownProperties: true,
    logger: false,
  })
  load<(target: Ajv) => void>('ajv-formats')(ajv)
  try {
    const validate = ajv.compile(
      typeof schema === 'boolean' ? schema : (standardSchema(rest) as object),
    )
    cache.set(strict + source, validate)
    return validate
  } catch (error) {
    throw new Error(`The JSON Schema cannot be used: ${messageOf(error)}.`)
  }
}
