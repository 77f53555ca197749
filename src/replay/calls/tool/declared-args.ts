import type { Invocation } from '../../../run/trace.js'

/**
 * The arguments that the function can read. Frameworks add their context to every call, with ids,
 * callbacks and credentials in it, and what a function does not take cannot change its result.
 */
export function declaredArgs({ fn, args }: Invocation): unknown[] {
  const taken = Math.max(fn.length, 1)
  if (args.length <= taken || typeof args[taken] !== 'object') return args
  return takesMore(Function.prototype.toString.call(fn)) ? args : args.slice(0, taken)
}

/** Whether it has a rest or default parameter, or its source does not tell. */
function takesMore(source: string): boolean {
  if (/\barguments\b|\[native code\]/.test(source)) return true
  let depth = 0
  for (const [token] of source.matchAll(/=>|\.\.\.|[=()[\]{}'"`/]/g)) {
    if ('([{'.includes(token)) depth++
    else if (')]}'.includes(token)) {
      if (--depth === 0) return token !== ')'
    } else if (token === '=>' && depth === 0) return false
    else if (depth <= 1 || /['"`/]/.test(token)) return true
  }
  return true
}
