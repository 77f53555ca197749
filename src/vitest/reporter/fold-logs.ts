import { writeSync } from 'node:fs'
import colors from 'picocolors'
import type { Reporter } from 'vitest/node'
import { warningPrefix } from '../../run/test-warning.js'
import { fileRecordOf } from './sent.js'

/** What Vitest's terminal reporters offer their subclasses, for logs. */
export interface Logger extends Reporter {
  log?(line: string): void
  shouldLog?(...log: unknown[]): boolean
}

type Log = Parameters<NonNullable<Reporter['onUserConsoleLog']>>

/**
 * An SDK or an app may log each miss at length, as `streamText` does, and its test fails with the same words.
 * Our own warnings are held back, and printed only if the summary will not have them.
 */
export function foldLogs(reporter: Logger): void {
  const print = reporter.onUserConsoleLog?.bind(reporter)
  const start = reporter.onTestRunStart?.bind(reporter)
  const end = reporter.onTestRunEnd?.bind(reporter)
  if (!print) return
  let misses = 0
  const held: Log[] = []
  const untold = new Set<string>()
  // Ctrl-C ends the process and not the run.
  const printUntold = (): void => void writeSync(2, [...untold].join(''))
  reporter.onTestRunStart = (...args) => {
    misses = 0
    untold.clear()
    process.off('exit', printUntold).once('exit', printUntold)
    return start?.(...args)
  }
  reporter.onUserConsoleLog = (log, ...rest) => {
    if (log.type !== 'stderr') return print(log, ...rest)
    const at = `\n${log.content}`.indexOf(`\n${warningPrefix}`)
    const [content, ours] =
      at < 0 ? [log.content] : [log.content.slice(0, at), log.content.slice(at)]
    if (ours) untold.add(ours)
    if (reporter.shouldLog?.(log, ...rest) === false) return print(log, ...rest)
    if (ours) held.push([{ ...log, content: ours }, ...rest])
    if (!content) return
    if (!content.includes('No recording matches this call') || ++misses === 1)
      return print({ ...log, content }, ...rest)
    if (misses === 2)
      reporter.log?.(
        colors.dim('Further logs of a miss are left out (--reporter=verbose shows them).\n'),
      )
  }
  reporter.onTestRunEnd = (modules, ...args) => {
    process.off('exit', printUntold)
    const told = new Set(
      modules.flatMap((module) => fileRecordOf(module).warnings ?? []).map(({ text }) => text),
    )
    for (const [log, ...rest] of held.splice(0)) {
      const content = withoutTold(log.content, told)
      if (content) print({ ...log, content }, ...rest)
    }
    return end?.(modules, ...args)
  }
}

/** A warning may span lines, and the app's own logs may follow it. */
function withoutTold(content: string, told: Set<string>): string {
  const parts = content.split(new RegExp(`^(?=${warningPrefix})`, 'm'))
  const kept = parts.map((part) => {
    for (const { index } of part.matchAll(/\n/g))
      if (told.has(part.slice(warningPrefix.length, index))) return part.slice(index + 1)
    return part
  })
  return kept.join('')
}
