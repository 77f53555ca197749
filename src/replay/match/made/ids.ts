import crypto from 'node:crypto'
import { syncBuiltinESMExports } from 'node:module'
import { singleton } from '../../../run/scope.js'
import { patch } from '../../transports/patch.js'

const kept = 100_000

/** By the first 8 and the last 10 hex digits of each random value: the order it was made in. */
const made = singleton('made-ids', () => ({
  count: 0,
  recent: new Map<string, number>(),
  older: new Map<string, number>(),
}))

export function noteId(hex: string): void {
  if (made.recent.size > kept) [made.older, made.recent] = [made.recent, new Map()]
  made.count++
  made.recent.set(hex.slice(-10), made.count)
  // A version 7 UUID starts with the time, as others that this process did not make may too.
  if (!hex.startsWith('-7', 13)) made.recent.set(hex.slice(0, 8), made.count)
}

function noteBytes(view: unknown): void {
  if (!ArrayBuffer.isView(view)) return
  const bytes = Buffer.from(view.buffer, view.byteOffset, view.byteLength)
  // The uuid package draws 16 ids at a time.
  if (bytes.length === 256)
    for (let at = 0; at < 256; at += 16) noteId(bytes.toString('hex', at, at + 16))
  else if (bytes.length >= 4 && bytes.length <= 64) noteId(bytes.toString('hex'))
}

/** Takes note of the random values that this process draws. They stay as random as ever. */
export function watchIds(): void {
  const webCrypto = Object.getPrototypeOf(crypto.webcrypto)
  const watch = (target: object, name: string, seen: (value: never) => void): void =>
    patch(target, name, (_, args, original) => {
      const value = original(...args)
      seen(value as never)
      return value
    })
  watch(crypto, 'randomUUID', noteId)
  if ('randomUUIDv7' in crypto) watch(crypto, 'randomUUIDv7', noteId)
  watch(crypto, 'randomBytes', noteBytes)
  watch(crypto, 'randomFillSync', noteBytes)
  watch(webCrypto, 'randomUUID', noteId)
  watch(webCrypto, 'getRandomValues', noteBytes)
  syncBuiltinESMExports()
}

// An escape such as %20 is taken on its own, or its digits would run into the id after it.
export const idPattern =
  /%[0-9A-F]{2}(?=[0-9a-f]{8}-)|[0-9a-f]{8}(?:(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]*)|[0-9A-F]{8}(?:(?:-[0-9A-F]{4}){3}-[0-9A-F]{12}|[0-9A-F]*)/g

/** How many random values this process has drawn. */
export const idCount = (): number => made.count

/** When this process made the id, or the random value that it is a part of; `undefined` if not. */
export function orderOfId(id: string): number | undefined {
  const hex = id.toLowerCase()
  const find = (part: string): number | undefined => made.recent.get(part) ?? made.older.get(part)
  return find(hex.slice(-10)) ?? find(hex.slice(0, 8))
}
