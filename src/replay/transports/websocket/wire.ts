import { isUtf8 } from 'node:buffer'
import { randomBytes } from 'node:crypto'
import { limits } from '../../../cassette/format/limits.js'
import { isClose, type Message } from '../../../cassette/socket/frames.js'
import { type FrameHead, frameHead, opcodes } from './frame-head.js'

/** The bytes are no WebSocket's. */
export class WireError extends Error {}

export type Read = { message: Message } | { ping: Buffer }

/** Turns a connection's bytes, however they are cut, into whole messages. No extension is known. */
export class WireReader {
  private chunks: Buffer[] = []
  private size = 0
  /** Nothing can be read before this many bytes have come. */
  private needed = 2
  private partial?: { opcode: number; parts: Buffer[]; size: number };

  /** Yields what is whole, and then throws a `WireError` if what follows is malformed. */
  *read(chunk: Buffer): Generator<Read> {
    this.chunks.push(chunk)
    this.size += chunk.length
    while (this.size >= this.needed) {
      const bytes = this.chunks.length > 1 ? Buffer.concat(this.chunks) : (this.chunks[0] as Buffer)
      this.chunks = [bytes]
      const head = frameHead(bytes)
      if (head) this.check(head)
      this.needed = head ? head.size + head.length : bytes.length + 1
      if (!head || bytes.length < this.needed) return
      const payload = Buffer.from(bytes.subarray(head.size, this.needed))
      if (head.masked) applyMask(payload, bytes.subarray(head.size - 4, head.size))
      this.size -= this.needed
      this.chunks = this.size > 0 ? [bytes.subarray(this.needed)] : []
      this.needed = 2
      const read = this.take(head, payload)
      if (read) yield read
    }
  }

  private check({ last, reserved, opcode, length }: FrameHead): void {
    const control = opcode >= opcodes.close
    if (reserved || !Object.values(opcodes).includes(opcode))
      throw new WireError('A WebSocket frame is of an unknown kind.')
    if (
      control ? !last || length > 125 : (opcode === opcodes.more) !== (this.partial !== undefined)
    )
      throw new WireError('A WebSocket frame is out of place.')
    if (length + (this.partial?.size ?? 0) > limits.bodyBytes)
      throw new WireError(`A WebSocket message is over ${limits.bodyBytes / 2 ** 20} MB.`)
  }

  private take({ last, opcode }: FrameHead, payload: Buffer): Read | undefined {
    if (opcode === opcodes.ping) return { ping: payload }
    if (opcode === opcodes.pong) return undefined
    if (opcode === opcodes.close) {
      if (payload.length === 0) return { message: { code: 1005 } }
      const code = payload.length > 1 ? payload.readUInt16BE() : 0
      if (code < 1000 || code > 4999 || (code >= 1004 && code <= 1006))
        throw new WireError('A WebSocket closed with a malformed code.')
      const reason = textOf(payload.subarray(2))
      return { message: { code, ...(reason && { reason }) } }
    }
    const whole = this.partial ?? { opcode, parts: [], size: 0 }
    whole.parts.push(payload)
    whole.size += payload.length
    this.partial = last ? undefined : whole
    if (!last) return undefined
    const bytes = whole.parts.length > 1 ? Buffer.concat(whole.parts) : payload
    return { message: whole.opcode === opcodes.text ? textOf(bytes) : bytes }
  }
}

function textOf(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString()
  throw new WireError('A WebSocket text is not UTF-8.')
}

function applyMask(payload: Buffer, mask: Buffer): void {
  for (let i = 0; i < payload.length; i++)
    payload[i] = (payload[i] as number) ^ (mask[i & 3] as number)
}

/** One frame. Only a client masks its own. */
export function wireFrame(read: { message: Message } | { pong: Buffer }, masked: boolean): Buffer {
  const [opcode, payload] = 'pong' in read ? [opcodes.pong, read.pong] : payloadOf(read.message)
  const { length } = payload
  const extra = length > 0xffff ? 8 : length > 125 ? 2 : 0
  const head = Buffer.alloc(2 + extra)
  head[0] = 0x80 | opcode
  head[1] = (masked ? 0x80 : 0) | (extra === 8 ? 127 : extra === 2 ? 126 : length)
  if (extra === 8) head.writeBigUInt64BE(BigInt(length), 2)
  if (extra === 2) head.writeUInt16BE(length, 2)
  const mask = randomBytes(masked ? 4 : 0)
  const frame = Buffer.concat([head, mask, payload])
  if (masked) applyMask(frame.subarray(frame.length - length), mask)
  return frame
}

function payloadOf(message: Message): [opcode: number, payload: Buffer] {
  if (typeof message === 'string') return [opcodes.text, Buffer.from(message)]
  if (!isClose(message)) return [opcodes.binary, message]
  const { code, reason = '' } = message
  if (code === 1005) return [opcodes.close, Buffer.of()]
  // A reason may have grown in redaction, and a close has room for 123 bytes of it.
  const payload = Buffer.alloc(125)
  payload.writeUInt16BE(code)
  return [opcodes.close, payload.subarray(0, 2 + payload.write(reason, 2))]
}
