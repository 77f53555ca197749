import { crc32, deflateSync } from 'node:zlib'

/** A square PNG. With `noise` it is large enough that a cassette keeps only its digest. */
export function png(size, [red, green, blue], noise = 0) {
  const chunk = (type, data) => {
    const body = Buffer.concat([Buffer.from(type), data])
    const bytes = Buffer.concat([Buffer.alloc(4), body, Buffer.alloc(4)])
    bytes.writeUInt32BE(data.length)
    bytes.writeUInt32BE(crc32(body), bytes.length - 4)
    return bytes
  }
  const head = Buffer.from([0, 0, 0, size, 0, 0, 0, size, 8, 2, 0, 0, 0])
  const lines = Array.from({ length: size }, (_, y) => [
    0,
    ...Array.from({ length: size }, (_, x) =>
      [red, green, blue].map((level, i) => level + (crc32(`${x} ${y} ${i}`) % (noise + 1))),
    ).flat(),
  ])
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', head),
    chunk('IDAT', deflateSync(Buffer.from(lines.flat()))),
    chunk('IEND', Buffer.alloc(0)),
  ])
}

/** Half a second of a tone. */
export function wav() {
  const samples = Buffer.from(Array.from({ length: 4000 }, (_, i) => 128 + 40 * Math.sin(i / 3)))
  const head = Buffer.from(
    'RIFF____WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data____',
    'latin1',
  )
  head.writeUInt32LE(36 + samples.length, 4)
  head.writeUInt32LE(samples.length, 40)
  return Buffer.concat([head, samples])
}
