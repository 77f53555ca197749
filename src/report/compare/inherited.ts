import { git } from '../../cassette/store/git.js'
import type { Base } from './base.js'
import type { Pair } from './pair.js'
import type { LostTest } from './removed.js'

const witnesses = 20

const ours = ['__cassettes__/**', '.frozen-eval/**', 'frozen-eval.*.json']
const paths = [':/', ...ours.map((path) => `:(top,glob,exclude)**/${path}`)]

/**
 * Those of a suite's lost rows that the base did not run either. A cassette outlives its row, so the
 * base's other files are searched for the row's input. That tells only if the rows that remain are
 * found that way, as generated ones are not.
 */
export function inheritedLosses(
  lost: LostTest[],
  kept: Pair[],
  { commit, edited }: Base,
  root: string,
): LostTest[] {
  const known = kept.slice(0, witnesses).map(({ beforeRuns }) => phraseOf(beforeRuns?.[0]?.input))
  if (!commit || !edited || known.length === 0) return []
  const hits = search(root, commit, [...known, ...lost.map(({ input }) => phraseOf(input))])
  const filesWith = (phrase: string): string[] =>
    hits.flatMap(({ file, text }) => (text.includes(phrase) ? file : []))
  if (known.some((phrase) => !phrase || filesWith(phrase).length === 0)) return []
  return lost.filter(({ input, skippedIn }) => {
    const phrase = phraseOf(input)
    if (!phrase) return false
    const files = filesWith(phrase)
    if (files.length === 0) return true
    return skippedIn !== undefined && ![skippedIn, ...files].some((file) => edited.has(file))
  })
}

/** Whether the branch took a name out of the base's files, as it must to remove a variant that the base still ran. */
export function dropsName(name: string, { commit }: Base, root: string): boolean {
  if (!commit) return true
  const args = ['diff', '-U0', '--no-color', '--no-ext-diff', commit, '--', ...paths]
  const diff = git(root, args).toString()
  const word = new RegExp(`(?<![\\w-])${name.replace(/[^\w\s]/g, '\\$&')}(?![\\w-])`, 'g')
  const uses = (lines: RegExp): number => diff.match(lines)?.join('\n').match(word)?.length ?? 0
  return uses(/(?<=^-)(?!-- ).*/gm) > uses(/(?<=^\+)(?!\+\+ ).*/gm)
}

/** The longest stretch that code, JSON and CSV all write as it is. */
function phraseOf(input = ''): string {
  const stretches = input.split(/["'`\\…\p{Cc}]/u).map((one) => one.trim().slice(0, 200))
  return stretches.reduce((best, one) => (one.length > best.length ? one : best))
}

function search(root: string, commit: string, phrases: string[]): { file: string; text: string }[] {
  const plain = ['--no-color', '--no-line-number', '--no-column', '--no-full-name']
  const args = ['grep', '-FIoz', ...plain, '-f', '-', commit, '--', ...paths]
  try {
    const found = git(root, args, phrases.filter(Boolean).join('\n')).toString()
    return [...found.matchAll(/^\w+:([^\0\n]+)\0(.*)$/gm)].map(([, file = '', text = '']) => ({
      file,
      text,
    }))
  } catch {
    // git fails when it finds nothing.
    return []
  }
}
