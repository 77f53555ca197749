// Just enough of the protobuf wire format to read a message whose fields are known.

/** A field's JSON name and its type. Every message type is a function, so that they can recurse. */
export type Field = [name: string, type: Scalar | (() => Message), repeated?: true]
export type Message = Record<number, Field>
type Scalar = 'string' | 'hex' | 'base64' | 'bytes' | 'int' | 'bool' | 'fixed64' | 'double'

interface WireField {
  number: number
  wireType: number
  /** A varint's value, or else the field's bytes. */
  value: bigint | Buffer
}

const [varint, fixed64, delimited, fixed32] = [0, 1, 2, 5]
const wireTypes: Record<string, number> = { int: varint, bool: varint, fixed64, double: fixed64 }
const maxDepth = 100

/** A message as its JSON form would have it. Fields that `message` does not list are skipped. */
export function decode(bytes: Buffer, message: Message, depth = 0): Record<string, unknown> {
  if (depth > maxDepth) throw new Error(`values are nested more than ${maxDepth} deep`)
  const decoded: Record<string, unknown> = {}
  for (const { number, wireType, value } of wireFields(bytes)) {
    const field = message[number]
    if (!field) continue
    const [name, type, repeated] = field
    const expected = typeof type === 'string' ? (wireTypes[type] ?? delimited) : delimited
    if (wireType !== expected) throw new Error(`the field ${name} has the wrong type`)
    const one =
      typeof type === 'string' ? scalar(type, value) : decode(value as Buffer, type(), depth + 1)
    if (!repeated) decoded[name] = one
    else if (decoded[name]) (decoded[name] as unknown[]).push(one)
    else decoded[name] = [one]
  }
  return decoded
}

function scalar(type: Scalar, value: bigint | Buffer): unknown {
  if (typeof value === 'bigint')
    return type === 'bool' ? value !== 0n : String(BigInt.asIntN(64, value))
  if (type === 'fixed64') return String(value.readBigUInt64LE())
  if (type === 'double') return value.readDoubleLE()
  if (type === 'bytes') return value
  return value.toString(type === 'hex' || type === 'base64' ? type : 'utf8')
}

/** Whether the message has this field as a 64-bit number of fixed width. */
export function hasFixed64(bytes: Buffer, number: number): boolean {
  for (const field of wireFields(bytes))
    if (field.number === number) return field.wireType === fixed64
  return false
}

function* wireFields(bytes: Buffer): Generator<WireField> {
  let at = 0
  const take = (length: number): Buffer => {
    if (length > bytes.length - at) throw new Error('it ends in the middle of a field')
    at += length
    return bytes.subarray(at - length, at)
  }
  const integer = (): bigint => {
    let value = 0n
    for (let shift = 0n; shift < 70n; shift += 7n) {
      const byte = bytes[at++]
      if (byte === undefined) throw new Error('it ends in the middle of a number')
      value |= BigInt(byte & 0x7f) << shift
      if (byte < 0x80) return value
    }
    throw new Error('a number is longer than ten bytes')
  }
  while (at < bytes.length) {
    const tag = Number(integer())
    const [number, wireType] = [Math.floor(tag / 8), tag % 8]
    if (number === 0 || ![varint, fixed64, delimited, fixed32].includes(wireType))
      throw new Error('a field has no valid tag')
    if (wireType === varint) yield { number, wireType, value: integer() }
    else if (wireType === delimited) yield { number, wireType, value: take(Number(integer())) }
    else yield { number, wireType, value: take(wireType === fixed64 ? 8 : 4) }
  }
}
