import { existsSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Cassette, StoredSpan } from '../../cassette/format/cassette.js'
import { sha256 } from '../../cassette/format/media.js'
import { readCassette, shownPath } from '../../cassette/store/store.js'
import { cassetteRun } from '../../cassette/to-run.js'
import { keyOf } from '../../replay/match/key.js'
import { courseOf } from '../../replay/save/course.js'
import { contentOf } from '../../replay/save/join.js'
import { FrozenEvalError } from '../../run/error.js'
import { type BaselineTest, parseBaseline } from '../results/baseline.js'
import { type Clean, digestOf } from '../results/digest.js'
import { groupedBy } from '../results/grouped.js'
import type { Results, RunDigest } from '../results/results.js'
import { allRuns } from '../results/tally.js'

/** What is kept of a cassette for comparing. */
export interface Recorded
  extends RunDigest,
    Pick<Cassette, 'test' | 'scores' | 'passed' | 'alsoScored' | 'unfinished' | 'shared'> {
  /** By metric, a digest of what its judge was shown. */
  judged: Map<string, string>
  /** A digest of its tool calls, of which `spans` has only the start. */
  toolsWhole: string
  /** A digest of its spans in order, and of its metadata. */
  course: string
  /** Text that metrics read is hidden. It may have been no secret, and the app may now put one in its place. */
  inDoubt?: boolean
}

/** What a run is compared with. */
export interface Base {
  name: string
  /** The commit that it was read from, if from git. */
  commit?: string
  baseline: BaselineTest[]
  /** By path from Vitest's root. */
  cassettes: Map<string, Recorded>
  /** How the commit was chosen, where a reader might not expect it. */
  note?: string
  /** The tracked files, cassettes included, that the working tree has otherwise. Known only from git. */
  edited?: Set<string>
  /** These cassettes in full. */
  read?(paths: string[]): Iterable<[string, Cassette]>
}

export function recordedOf(cassette: Cassette, clean?: Clean): Recorded {
  const { test, scores, passed, alsoScored, unfinished, shared, output, spans } = cassette
  const digest = digestOf(cassetteRun(cassette), clean)
  const tools = spelled(spans, 'tool')
  // A model's call is left out: with another prompt it is recorded anew, and so is seen to differ.
  const inDoubt = clean && hides(clean, [JSON.stringify(output), tools, spelled(spans, 'http')])
  const digests = { alsoScored, toolsWhole: sha256(tools), judged: shownToJudges(spans) }
  const course = courseOf(cassette)
  return { ...digest, ...digests, course, test, scores, passed, unfinished, shared, inDoubt }
}

function hides(clean: Clean, lines: string[]): boolean {
  const text = lines.join('\n')
  return clean(text) !== text
}

function shownToJudges(spans: StoredSpan[]): Recorded['judged'] {
  const verdicts = spans.filter((span) => span.kind === 'judge')
  return new Map(
    [...groupedBy(verdicts, ({ name }) => name)].map(([name, own]) => [
      name,
      sha256([...new Set(own.map(({ subject }) => keyOf(subject)))].sort().join()),
    ]),
  )
}

/** The calls of one kind, whatever their order and timing. */
function spelled(spans: StoredSpan[], kind: StoredSpan['kind']): string {
  return spans
    .filter((span) => span.kind === kind)
    .map(contentOf)
    .sort()
    .join('\n')
}

/** The cassettes in the working tree that the run's tests own. */
export function recordedBase(root: string, results: Results): Base {
  const entries = allRuns(results).flatMap(({ cassette: path }): [string, Recorded][] => {
    const cassette = path && readCassette(resolve(root, path))
    return cassette ? [[path, recordedOf(cassette)]] : []
  })
  return { name: 'the recordings', baseline: [], cassettes: new Map(entries) }
}

export function savedBase(file: string): Base {
  if (!existsSync(file)) {
    throw new FrozenEvalError(
      'input',
      `There is no baseline at ${shownPath(file)}. Save one: npx frozen-eval golden save`,
    )
  }
  return {
    name: 'the baseline',
    baseline: parseBaseline(readFileSync(file, 'utf8'), shownPath(file)),
    cassettes: new Map(),
  }
}
