import type * as z from 'zod/mini'
import en from 'zod/v4/locales/en.js'

/** One zod issue as `path: problem`, without touching the locale of the user's own zod. */
export function describeIssue(issue: z.core.$ZodIssue): string {
  const english =
    issue.message === 'Invalid input' && en().localeError(issue as z.core.$ZodRawIssue)
  const problem = typeof english === 'string' ? english : issue.message
  return issue.path.length === 0 ? problem : `${pathText(issue.path)}: ${problem}`
}

/** `['messages', 0, 'content']` as `messages[0].content`. */
export function pathText(path: readonly PropertyKey[]): string {
  const parts = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
  return parts.join('').replace(/^\./, '')
}
