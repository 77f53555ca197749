import colors from 'picocolors'
import type { Reporter } from 'vitest/node'

/** What Vitest's terminal reporters offer their subclasses, for logs. */
export interface Logger extends Reporter {
  log?(line: string): void
  shouldLog?(...log: unknown[]): boolean
}

// A title may hold quotes, so it ends where one of our sentences goes on.
const titled =
  /^frozen-eval: (.*?)the test "(.*?)"( (?:carried on|left the|changed a|waited for|called the|made a|the answer|is kept) .*)\n?$/

/** One of our own warnings, without the test's title and its command. */
function warningIn(line: string): { words: string; title: string } | undefined {
  const [, before, title, after] = titled.exec(line) ?? []
  if (title === undefined) return undefined
  return { words: `${before}a test${after?.replace(/: {2}.*vitest.*/, '.')}`, title }
}

/**
 * An SDK or an app may log each miss at length, as `streamText` does, and its test fails with the same words.
 * A warning that many tests share is printed once, and the others are named when the run ends.
 */
export function foldLogs(reporter: Logger): void {
  const print = reporter.onUserConsoleLog?.bind(reporter)
  const start = reporter.onTestRunStart?.bind(reporter)
  const end = reporter.onTestRunEnd?.bind(reporter)
  if (!print) return
  let misses = 0
  const warned = new Map<string, string[]>()
  const isNew = (line: string): boolean => {
    const warning = warningIn(line)
    if (!warning) return true
    const others = warned.get(warning.words)
    if (others) others.push(`"${warning.title}"`)
    else warned.set(warning.words, [])
    return !others
  }
  reporter.onTestRunStart = (...args) => {
    misses = 0
    warned.clear()
    return start?.(...args)
  }
  reporter.onUserConsoleLog = (log, ...rest) => {
    if (log.type !== 'stderr' || reporter.shouldLog?.(log, ...rest) === false)
      return print(log, ...rest)
    if (log.content.includes('No recording matches this call')) {
      if (++misses === 1) return print(log, ...rest)
      if (misses === 2)
        reporter.log?.(
          colors.dim('Further logs of a miss are left out (--reporter=verbose shows them).\n'),
        )
      return
    }
    const lines = log.content.split(/(?<=\n)/)
    const kept = lines.filter(isNew)
    if (kept.length === lines.length) return print(log, ...rest)
    if (kept.length > 0) return print({ ...log, content: kept.join('') }, ...rest)
  }
  reporter.onTestRunEnd = (...args) => {
    for (const [words, titles] of warned) {
      if (titles.length === 0) continue
      const names = titles.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).join(', ')
      reporter.log?.(
        `\nfrozen-eval: ${words}\n${colors.dim(`  The same in ${titles.length} more: ${names}`)}`,
      )
    }
    return end?.(...args)
  }
}
