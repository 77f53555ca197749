/** The bytes as text, or `undefined` if they are binary. `cut` drops a half-arrived character. */
export function utf8(bytes: Uint8Array, cut = false): string | undefined {
  try {
    const text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes, {
      stream: cut,
    })
    return text.includes('\u0000') ? undefined : text
  } catch {
    return undefined
  }
}

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
}
