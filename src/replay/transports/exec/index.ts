import * as z from 'zod/mini'
import { FrozenEvalError } from '../../../run/error.js'
import { parseOptions } from '../../../run/options.js'
import { guardedScope } from '../../calls/http/route.js'

export interface ExecOptions {
  cwd?: string
  /** Added to this process's variables. */
  env?: Record<string, string | undefined>
  /** Written to the child's standard input. */
  input?: string
  /** More providers: the variable that the child reads, and the URL it stands for. */
  baseUrls?: Record<string, string>
}

export interface ExecResult {
  /** 128 plus the signal's number if one ended it. */
  exitCode: number
  stdout: string
  stderr: string
}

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
