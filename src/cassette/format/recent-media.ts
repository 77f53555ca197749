import { singleton } from '../../run/scope.js'

const bytesKept = 32 * 1024 * 1024

// A cassette holds only the digest of an image that was sent, and the report wants to show it.
const recent = singleton('recent-media', () => ({ size: 0, byHash: new Map<string, Uint8Array>() }))

export function rememberMedia(hash: string, bytes: Uint8Array): void {
  if (bytes.length > bytesKept / 4) return
  // Set again, so that it is the last to go.
  if (!recent.byHash.delete(hash)) recent.size += bytes.length
  recent.byHash.set(hash, bytes)
  for (const [oldest, { length }] of recent.byHash) {
    if (recent.size <= bytesKept) break
    recent.byHash.delete(oldest)
    recent.size -= length
  }
}

export function recentMedia(hash: string): Uint8Array | undefined {
  return recent.byHash.get(hash)
}

export function hasRecentMedia(): boolean {
  return recent.size > 0
}
