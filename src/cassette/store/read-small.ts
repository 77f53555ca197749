import * as fs from 'node:fs'

let buffer: Buffer | undefined

/**
 * The text of a file under 64 KB, in half the system calls of `statSync` and `readFileSync`.
 * `undefined` for anything else, of which those two can say what it is.
 */
export function readSmall(file: string): string | undefined {
  buffer ??= Buffer.allocUnsafeSlow(64 * 1024)
  let fd: number | undefined
  try {
    // Opening a pipe would else wait for a writer.
    fd = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK)
    const length = fs.readSync(fd, buffer, 0, buffer.length, 0)
    const text =
      length > 0 && length < buffer.length ? buffer.toString('utf8', 0, length) : undefined
    return text?.includes('\ufffd') ? undefined : text
  } catch {
    return undefined
  } finally {
    if (fd !== undefined) fs.closeSync(fd)
  }
}
