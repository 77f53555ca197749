import { closeSync, constants, openSync, readSync } from 'node:fs'

let buffer: Buffer | undefined

/**
 * The text of a small, sound file, in half the time of a `stat` and a `readFile`. `undefined` for
 * anything else, which the caller then reads with care.
 */
export function smallText(file: string): string | undefined {
  buffer ??= Buffer.allocUnsafeSlow(256 * 1024)
  let fd: number | undefined
  try {
    // Opening a named pipe would wait, and reading one at a position fails.
    fd = openSync(file, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0))
    let length = 0
    for (let read = 1; read > 0 && length < buffer.length; length += read)
      read = readSync(fd, buffer, length, buffer.length - length, length)
    if (length === 0 || length === buffer.length) return undefined
    const text = buffer.toString('utf8', 0, length)
    return text.includes('\ufffd') ? undefined : text
  } catch {
    return undefined
  } finally {
    if (fd !== undefined) closeSync(fd)
  }
}
