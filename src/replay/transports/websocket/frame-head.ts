/** The start of a frame, as RFC 6455 lays it out. */
export interface FrameHead {
  last: boolean
  /** The bits that only an extension may set. */
  reserved: number
  opcode: number
  masked: boolean
  /** Of the head itself, with its mask. */
  size: number
  /** Of the payload. */
  length: number
}

export const opcodes = { more: 0, text: 1, binary: 2, close: 8, ping: 9, pong: 10 }

/** `undefined` until all of it has come. */
export function frameHead(bytes: Buffer): FrameHead | undefined {
  const [first = 0, second] = bytes
  if (second === undefined) return undefined
  const masked = second >= 0x80
  const short = second & 0x7f
  const size = 2 + (short === 127 ? 8 : short === 126 ? 2 : 0) + (masked ? 4 : 0)
  if (bytes.length < size) return undefined
  const length =
    short === 127 ? Number(bytes.readBigUInt64BE(2)) : short === 126 ? bytes.readUInt16BE(2) : short
  return { last: first >= 0x80, reserved: first & 0x70, opcode: first & 0x0f, masked, size, length }
}
