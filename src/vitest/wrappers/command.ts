import { basename } from 'node:path'
import { shownPath } from '../../cassette/store/store.js'

/** The command that runs these test files, or all with none, and in them the tests that match. */
export function commandFor(files: readonly string[], pattern?: string): string {
  const filters = files.map((file) => {
    const near = shownPath(file)
    return quoted(near.startsWith('-') ? basename(file) : near)
  })
  const named = pattern === undefined ? [] : ['-t', quoted(pattern.replace(/^-/, '[-]'), true)]
  return ['npx vitest run', ...filters, ...named].join(' ')
}

/** A pattern for `-t` that matches this title. */
export function patternFor(title: string): string {
  return title.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/\p{Cc}/gu, '\\W')
}

function quoted(text: string, always = false): string {
  if (!always && /^[\w./-]+$/.test(text)) return text
  return /[\\"$`!]/.test(text) ? `'${text.replaceAll("'", "'\\''")}'` : `"${text}"`
}
