import type { LoadFnOutput, LoadHook } from 'node:module'
import { fileURLToPath } from 'node:url'
import { rewritten } from './rewrite.js'

/** CommonJS is left to `Module.prototype._compile`, which sees `require` too. */
export function withSeams(url: string, loaded: LoadFnOutput): LoadFnOutput {
  const { format, source } = loaded
  if (format !== 'module' || !source || !url.startsWith('file:')) return loaded
  const text = rewritten(fileURLToPath(url), () =>
    typeof source === 'string' ? source : new TextDecoder().decode(source),
  )
  return text === undefined ? loaded : { ...loaded, source: text }
}

/** For `module.register`. */
export const load: LoadHook = async (url, context, next) => withSeams(url, await next(url, context))
