import { fileURLToPath } from 'node:url'
import { FrozenEvalError } from '../../run/error.js'

export function fileOf(path: string | URL): string {
  const text: unknown = (path as URL | undefined)?.href ?? path
  if (typeof text === 'string' && text.startsWith('file:')) return fileURLToPath(text)
  if (typeof text === 'string' && text !== '' && !/^\w\w+:\/\//.test(text)) return text
  throw new FrozenEvalError('usage', 'Expected the path of a local file, or a file: URL.')
}
