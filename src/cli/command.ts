/** 0: fine. 1: a check failed. A command that cannot run throws, which is exit code 2. */
export type ExitCode = 0 | 1

/** Flags by their camel-case names. A value is the text as typed; a repeated flag gives a list. */
export type Flags = Record<string, string | string[] | boolean | undefined>

export interface Command {
  /** The name and its arguments, such as `diff [a] [b]` or `info <...paths>`. */
  usage: string
  alias?: string
  summary: string
  /** `--name`, `--name <value>`, or `--name <value...>` for one that may repeat; and what it does. */
  flags?: Record<string, string>
  /** The exit code may also be a script's own. `args` ends with whatever followed `--`. */
  run(args: string[], flags: Flags): Promise<ExitCode | number>
}
