import zlib from 'node:zlib'
import { limits } from '../format/limits.js'

type Inflate = (bytes: Uint8Array, options: { maxOutputLength: number }) => Buffer

const inflaters = new Map<string, Inflate | undefined>([
  ['gzip', zlib.unzipSync],
  ['x-gzip', zlib.unzipSync],
  ['deflate', zlib.unzipSync],
  ['br', zlib.brotliDecompressSync],
  ['zstd', (zlib as { zstdDecompressSync?: Inflate }).zstdDecompressSync],
])

/** A whole body without its encoding; `undefined` if it has none that can be taken off. */
export function inflated(bytes: Uint8Array, encoding: string | null): Buffer | undefined {
  try {
    return inflaters.get(encoding?.toLowerCase() ?? '')?.(bytes, {
      maxOutputLength: limits.bodyBytes,
    })
  } catch {
    return undefined
  }
}
