// What a secret store answers: often a whole bundle, of which the app sends few in any header.
import { fields, parsed } from '../../providers/fields.js'
import { isObject, type Json } from '../format/json.js'
import { isSecretVariable, isWordy } from './names.js'

const routesData =
  /(?:IDEMPOTENCY|CACHE|PARTITION|ROUTING|SORT|OBJECT|S3)_?KEY|PAGE_?TOKEN|NEXT_?TOKEN/i

/** Neither a sentence nor an address, either of which a replayed app may need as it is. */
const isOpaque = (value: unknown): value is string =>
  typeof value === 'string' && !/\s|^\w+:\/\//.test(value) && !isWordy(value)

const isNamed = ([name, value]: [string, unknown]): boolean =>
  isSecretVariable(name) && !routesData.test(name) && isOpaque(value)

/** One secret, or a bundle of settings with secrets among them. */
function secretsOf(value: unknown): unknown[] {
  const bundle = typeof value === 'string' ? parsed(value) : value
  if (!isObject(bundle as Json)) return [value].filter(isOpaque)
  return Object.entries(fields(bundle))
    .filter(isNamed)
    .map(([, one]) => one)
}

/** The secrets that this object holds in its own fields. */
export function storedSecrets(json: Json): string[] {
  if (!isObject(json)) return []
  const data = fields(json.data)
  const variables = Object.entries(json).filter(([name]) => /^[A-Z\d]+_[A-Z\d_]+$/.test(name))
  return [
    Object.fromEntries(variables),
    // AWS Secrets Manager and Parameter Store, Azure Key Vault, and HashiCorp Vault.
    json.SecretString,
    json.Type === 'SecureString' && json.Value,
    /\.vault\.[\w.]+\/secrets\//.test(String(json.id)) && json.value,
    'lease_duration' in json && (data.data ?? data),
  ].flatMap(secretsOf) as string[]
}
