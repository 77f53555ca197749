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
