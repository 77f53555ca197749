import type * as z from 'zod/mini'
import { FrozenEvalError } from './error.js'
import { describeIssue } from './schema-issue.js'

/** Checks a user's options against a `z.strictObject`; an unknown or wrong one is an error. */
export function parseOptions<Schema extends z.ZodMiniObject>(
  owner: string,
  schema: Schema,
  options: unknown,
): z.output<Schema> {
  const parsed = schema.safeParse(options ?? {}, { reportInput: true })
  if (parsed.success) return parsed.data
  const problems = parsed.error.issues.map((issue) =>
    issue.code === 'unrecognized_keys' && issue.path.length === 0
      ? `unknown option ${issue.keys.map((key) => `"${key}"`).join(', ')}. ` +
        `The options are: ${Object.keys(schema.shape).join(', ')}`
      : describeIssue(issue),
  )
  throw new FrozenEvalError('usage', `${owner}: ${problems.join('; ')}.`)
}
