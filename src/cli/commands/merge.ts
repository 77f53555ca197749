import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Cassette } from '../../cassette/format/cassette.js'
import { formatCassette } from '../../cassette/format/format.js'
import { parseCassette } from '../../cassette/format/parse.js'
import { conflictMarker } from '../../cassette/format/syntax-error.js'
import { committedAnywhere, git } from '../../cassette/store/git.js'
import { readBeside, shownPath } from '../../cassette/store/store.js'
import { writeWhole } from '../../cassette/store/write-whole.js'
import { mergeCassettes } from '../../replay/save/merge.js'
import { mergeLabels } from '../../report/labels/merge.js'
import { formatLabels, isLabelsText, parseLabels } from '../../report/results/labels.js'
import { counted } from '../../report/views/measure-text.js'
import { FrozenEvalError } from '../../run/error.js'
import type { Command, ExitCode } from '../command.js'
import { misuse } from '../flags.js'
import { safe } from '../output.js'

export const merge: Command = {
  usage: 'merge [base] [ours] [theirs] [path]',
  summary:
    'Resolve the merge conflicts in cassettes and labels. With arguments, it is a git merge driver.',
  async run(files) {
    if (files.length === 0) return resolveConflicts()
    if (files.length < 3) misuse('Give no arguments, or those of a merge driver: %O %A %B %P.')
    const [, target = '', , path = target] = files
    const [base = '', ours = '', theirs = ''] = files
      .slice(0, 3)
      .map((file) => readFileSync(file, 'utf8'))
    const text = merged(path, base, ours, theirs)
    // With markers, so that neither side can be committed or replayed by accident.
    const both = `<<<<<<< ours\n${ours.trimEnd()}\n=======\n${theirs.trimEnd()}\n>>>>>>> theirs\n`
    writeWhole(target, text ?? both)
    return text === undefined ? 1 : 0
  },
}

/** Merges each file again from its three versions in git's index, and stages it. */
function resolveConflicts(): ExitCode {
  const root = git('.', ['rev-parse', '--show-toplevel']).toString().trim()
  const rows = git(root, ['ls-files', '--unmerged', '-z']).toString()
  const versions = new Map<string, string[]>()
  for (const [, blob = '', stage, path = ''] of rows.matchAll(/\d+ (\w+) (\d)\t([^\0]+\.json)\0/g))
    versions.set(path, Object.assign(versions.get(path) ?? [], { [Number(stage) - 1]: blob }))
  const done: string[] = []
  let left = 0
  for (const [path, blobs] of versions) {
    const file = join(root, path)
    const now = existsSync(file) ? readFileSync(file, 'utf8') : ''
    if (!/"frozen-eval\/(?:cassette|labels)"/.test(now)) continue
    if (!conflictMarker.test(now)) {
      const why = blobs[1] && blobs[2] ? 'was resolved by hand' : 'was deleted on one side'
      console.error(
        safe(
          `frozen-eval: ${shownPath(file)} ${why}. Keep it with git add, or drop it with git rm.`,
        ),
      )
      left++
      continue
    }
    const [base = '', ours = '', theirs = ''] = Array.from(blobs, (blob) =>
      blob ? git(root, ['cat-file', 'blob', blob]).toString() : '',
    )
    const text = merged(shownPath(file), base, ours, theirs)
    if (text === undefined) left++
    else {
      writeWhole(file, text)
      done.push(path)
    }
  }
  const add = ['--literal-pathspecs', 'add', '--pathspec-from-file=-', '--pathspec-file-nul']
  if (done.length > 0) {
    git(root, add, done.join('\0'))
    const next = left > 0 ? `Resolve the ${left} named above, then run` : 'Next'
    console.log(`Merged and staged ${counted(done.length, 'file')}. ${next}: npx vitest run -u`)
  } else if (left === 0) console.log('git has no cassette or labels file in conflict here.')
  return left > 0 ? 1 : 0
}

/** The merged text of a cassette or a labels file. Where there is none, it prints why. */
function merged(path: string, base: string, ours: string, theirs: string): string | undefined {
  const sides = <Side>(parse: (text: string) => Side): [Side | undefined, Side, Side] => [
    base ? parse(base) : undefined,
    parse(ours),
    parse(theirs),
  ]
  const isLabels = isLabelsText(ours)
  try {
    return isLabels
      ? formatLabels(mergeLabels(...sides((text) => parseLabels(text, path))))
      : formatCassette(mergeCassettes(...sides((text) => cassetteAt(path, text)))).text
  } catch (error) {
    if (!(error instanceof FrozenEvalError)) throw error
    const advice = isLabels
      ? ''
      : '\nKeep one side (git checkout --ours or --theirs, with that path), then run: npx vitest run -u'
    console.error(safe(`frozen-eval: cannot merge ${path}: ${error.message}${advice}`))
    return undefined
  }
}

// The other side's media and bodies reach the working tree only after the merge.
function cassetteAt(path: string, text: string): Cassette {
  return parseCassette(text, path, (name) => {
    try {
      return readBeside(path, name)
    } catch (error) {
      const committed = committedAnywhere('.', name)
      if (committed) return committed
      throw error
    }
  })
}
