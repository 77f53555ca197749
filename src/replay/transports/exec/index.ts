import * as z from 'zod/mini'
import { FrozenEvalError } from '../../../run/error.js'
import { parseOptions } from '../../../run/options.js'
import { guardedScope } from '../../session/active.js'
import type { ExecOptions, ExecResult } from './options.js'

/** Runs a program, with no shell, and sends its model calls through this test's cassette and mocks. */
export async function exec(
  command: string,
  args: readonly string[] = [],
  options?: ExecOptions,
): Promise<ExecResult> {
  const schema = z.strictObject({
    cwd: z.optional(z.string()),
    env: z.optional(z.record(z.string(), z.optional(z.string()))),
    input: z.optional(z.string()),
    baseUrls: z.optional(z.record(z.string(), z.string())),
  })
  const parsed = parseOptions('fe.exec', schema, options)
  if (typeof command !== 'string' || !Array.isArray(args)) {
    throw new FrozenEvalError(
      'usage',
      "fe.exec takes a program and a list: fe.exec('python', ['agent.py']).",
    )
  }
  const scope = guardedScope()
  if (!scope)
    throw new FrozenEvalError(
      'usage',
      'fe.exec() needs a cassette or a mock. Wrap the test in withCassette().',
    )
  const { runChild } = await import('./run-child.js')
  return runChild(scope, command, args, parsed)
}
