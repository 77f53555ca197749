import { closeSync, openSync, readSync, statSync } from 'node:fs'
import { csvOf } from '../report/views/csv.js'

const starts = [
  /^<!doctype html>\n<html lang="en">.*\n<meta http-equiv=.*\n(?:.*\n)?<title>frozen-eval\b/,
  /^## \S+ frozen-eval: /,
]

/** Whether the file is absent, empty, or a report in any format, by this version or an earlier one. */
export function mayReplace(file: string): boolean {
  const stats = statSync(file, { throwIfNoEntry: false })
  if (!stats?.isFile() || stats.size === 0) return !stats || stats.isFile()
  const descriptor = openSync(file, 'r')
  try {
    const bytes = Buffer.alloc(16 * 1024)
    const start = bytes.toString('utf8', 0, readSync(descriptor, bytes))
    return starts.some((pattern) => pattern.test(start)) || isOwnTable(start)
  } finally {
    closeSync(descriptor)
  }
}

/** Our columns in our order, with groups and metrics between them, and none added at the end. */
function isOwnTable(start: string): boolean {
  const headOf = (text: string): string[] => text.split('\r\n')[0]?.split(',') ?? []
  const [own, found] = [headOf(csvOf({ tests: [] })), headOf(start)]
  const shared = found.filter((name) => own.includes(name))
  return String(shared) === String(own) && found[0] === own[0] && found.at(-1) === own.at(-1)
}
