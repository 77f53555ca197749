// AWS's binary event stream: length, header length, CRC, headers, payload, CRC.
// The AWS codec is not used, since every replay would have to load it.
import { crc32 } from 'node:zlib'

export interface Frame {
  /** String headers only, which is all that Bedrock sends. */
  headers: Record<string, string>
  payload: Uint8Array
}

const stringType = 7
// Bytes of a header value, by type; types 6 and 7 carry their own length.
const fixedSizes = [0, 0, 1, 2, 4, 8, undefined, undefined, 8, 16]

/** The whole frames at the start of the bytes. */
export function decodeFrames(bytes: Uint8Array): Frame[] {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  const frames: Frame[] = []
  for (let at = 0; at + 16 <= buffer.length; ) {
    const end = at + buffer.readUInt32BE(at)
    const body = at + 12 + buffer.readUInt32BE(at + 4)
    const headers = end <= buffer.length && body <= end - 4 && headersOf(buffer, at + 12, body)
    if (!headers) break
    frames.push({ headers, payload: buffer.subarray(body, end - 4) })
    at = end
  }
  return frames
}

function headersOf(buffer: Buffer, start: number, end: number): Frame['headers'] | undefined {
  const entries: [string, string][] = []
  for (let at = start; at < end; ) {
    const typeAt = at + 1 + buffer.readUInt8(at)
    if (typeAt >= end) return undefined
    const type = buffer.readUInt8(typeAt)
    const next = typeAt + 1 + (fixedSizes[type] ?? 2 + buffer.readUInt16BE(typeAt + 1))
    if (next > end) return undefined
    if (type === stringType) {
      entries.push([
        buffer.toString('utf8', at + 1, typeAt),
        buffer.toString('utf8', typeAt + 3, next),
      ])
    }
    at = next
  }
  return Object.fromEntries(entries)
}

export function encodeFrames(frames: readonly Frame[]): Uint8Array {
  return Buffer.concat(
    frames.map(({ headers, payload }) => {
      const head = Buffer.concat(
        Object.entries(headers).flatMap(([name, value]) => {
          const [key, bytes] = [Buffer.from(name), Buffer.from(value)]
          const type = Buffer.of(stringType, bytes.length >> 8, bytes.length)
          return [Buffer.of(key.length), key, type, bytes]
        }),
      )
      const frame = Buffer.concat([Buffer.alloc(12), head, payload, Buffer.alloc(4)])
      frame.writeUInt32BE(frame.length, 0)
      frame.writeUInt32BE(head.length, 4)
      frame.writeUInt32BE(crc32(frame.subarray(0, 8)), 8)
      frame.writeUInt32BE(crc32(frame.subarray(0, -4)), frame.length - 4)
      return frame
    }),
  )
}
