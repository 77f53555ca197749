// What a secret store answers: often a whole bundle, of which the app sends few in any header.
import { fields, parsed } from '../../providers/fields.js'
import { isObject, type Json } from '../format/json.js'
import { isSecretVariable, isWordy } from './names.js'

/** Upper case alone says little, since a warehouse's `CUSTOMER_KEY` is data. */
const surelySecret = /^[A-Z\d_]+_(?:(?:API|SECRET|PRIVATE|ACCESS)_KEY|SECRET|PASSWORD)$/

/** Neither a sentence nor an address, either of which a replayed app may need as it is. */
const isOpaque = (value: unknown): value is string =>
  typeof value === 'string' && !/\s|^\w+:\/\//.test(value) && !isWordy(value)

/** A long run of letters and digits, which no host's name or UUID has. */
const isRandom = (value: string): boolean =>
  /[A-Za-z\d]{16}/.test(value) && /\d/.test(value) && !/^[a-z\d.-]+\.[a-z]+$/.test(value)

/** One secret, or a bundle of settings with secrets among them. */
function secretsOf(value: unknown, name = 'value'): string[] {
  const bundle = typeof value === 'string' ? parsed(value) : value
  if (isObject(bundle as Json))
    return Object.entries(fields(bundle)).flatMap(([key, one]) => secretsOf(one, key))
  if (!isOpaque(value)) return []
  return name === 'value' || isSecretVariable(name) || isRandom(value) ? [value] : []
}

/** The secrets that this object holds in its own fields. */
export function storedSecrets(json: Json): string[] {
  if (!isObject(json)) return []
  const data = fields(json.data)
  const isBundle = Object.keys(json).some((name) => surelySecret.test(name))
  const variables = Object.entries(isBundle ? json : {}).filter(
    ([name, value]) =>
      surelySecret.test(name) || (/^[A-Z\d_]+_(?:KEY|TOKEN)$/.test(name) && isRandom(`${value}`)),
  )
  return [
    Object.fromEntries(variables),
    // AWS Secrets Manager and Parameter Store, Azure Key Vault, and HashiCorp Vault.
    json.SecretString,
    json.Type === 'SecureString' && json.Value,
    /\.vault\.[\w.]+\/secrets\//.test(String(json.id)) && json.value,
    'lease_duration' in json && (data.data ?? data),
  ].flatMap((one) => secretsOf(one))
}
