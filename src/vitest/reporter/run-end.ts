import type { SerializedError, TestModule, TestRunEndReason, Vitest } from 'vitest/node'
import { ignoredNote } from '../../cassette/store/git.js'
import { type Results, resultsFormat, resultsVersion } from '../../report/results/results.js'
import { uncommitted } from '../../report/results/stale.js'
import { allRuns } from '../../report/results/tally.js'
import { unusedCassettes } from '../../report/results/unused.js'
import { summaryOf } from '../../report/views/summary.js'
import { printable } from '../../run/printable.js'
import { clashNote } from './clashes.js'
import { cleaner, collect, messagesOf, noPlugin } from './collect.js'
import { modulesEditedSince, packagesLoaded } from './edited-modules.js'
import type { Misses } from './misses.js'
import { oldToolsNote, testedToolsNote } from './old-tools.js'
import { placeholderNote } from './placeholder-note.js'
import { removePieces } from './remove-pieces.js'
import { fileRecordOf } from './sent.js'
import { warningNotes } from './warnings.js'

export { checkedOut } from '../../report/results/stale.js'
export { writeResults } from '../../report/results/write.js'
export { missesIn } from './misses.js'

export interface EndedRun {
  modules: readonly TestModule[]
  unhandled: readonly SerializedError[]
  reason: TestRunEndReason
  misses: Misses
  /** When the first test file began to load. */
  beganAt: number
  commit?: string
}

/** The results of a run, and what is printed of them. */
export async function resultsOf(
  vitest: Vitest,
  { modules, unhandled, reason, misses: { groups, total }, beganAt, commit }: EndedRun,
): Promise<{ results: Results; summary: string }> {
  const { root } = vitest.config
  const packages = commit === undefined ? [] : packagesLoaded(vitest)
  const edits =
    commit === undefined
      ? undefined
      : uncommitted(root, commit, modulesEditedSince(vitest, beganAt), packages)
  const clean = cleaner(modules)
  const interrupted = reason === 'interrupted' ? ['The run was interrupted.'] : []
  const { ids, ...collected } = collect(modules, root, clean)
  const misses = groups.map(({ message, tests }) => ({
    message: clean(message),
    tests: tests.map((test) => ids.get(test) as string),
  }))
  const results: Results = {
    format: resultsFormat,
    version: resultsVersion,
    createdAt: new Date().toISOString(),
    commit,
    edits: undefined,
    ...(packages.length > 0 && { packages }),
    complete: reason !== 'interrupted' && (await ranEverything(vitest, modules)),
    errors: [...interrupted, ...messagesOf(unhandled, clean)],
    ...collected,
    ...(misses.length > 0 && { misses }),
  }
  removePieces(
    results,
    modules.flatMap((module) => fileRecordOf(module).pieces ?? []),
  )
  const summary = summaryOf(results, unusedCassettes(results, root), root)
  // Last, so that git works meanwhile.
  results.edits = await edits
  const lacking = results.files.filter(({ errors }) => errors.includes(noPlugin))
  const more = lacking.length > 1 ? ` (and ${lacking.length - 1} more)` : ''
  const tests = [...ids.keys()]
  const recorded = allRuns(results).find(
    ({ calls, cassette }) => calls.recorded && cassette,
  )?.cassette
  const notes = [
    recorded && commit && (await ignoredNote(root, recorded)),
    total,
    clashNote(results),
    placeholderNote(results),
    ...[...warningNotes(modules), oldToolsNote(tests), testedToolsNote(tests)].map(
      (note) => note && clean(note),
    ),
    lacking[0] && `${printable(lacking[0].file)}${more}: ${noPlugin}`,
  ]
  return { results, summary: summary + notes.map((note) => (note ? `\n ${note}\n` : '')).join('') }
}

async function ranEverything(vitest: Vitest, modules: readonly TestModule[]): Promise<boolean> {
  const { config } = vitest
  const filtered = [config.project, config.tagsFilter, config.cliExclude].some(
    (list) => list?.length,
  )
  if (filtered || config.shard || vitest.getGlobalTestNamePattern()) return false
  return modules.length >= (await vitest.globTestSpecifications()).length
}
