import { existsSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Cassette, StoredSpan, StoredVerdict } from '../../cassette/format/cassette.js'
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
import { rubricIn } from './rubric-edits.js'

/** What is kept of a cassette for comparing. */
export interface Recorded
  extends RunDigest,
    Pick<
      Cassette,
      'test' | 'scores' | 'passed' | 'alsoScored' | 'unfinished' | 'shared' | 'merged'
    > {
  /** Only of a file that the working tree has otherwise. */
  prints?: Prints
  /** Text that metrics read is hidden. It may have been no secret, and the app may now put one in its place. */
  inDoubt?: boolean
}

export interface Judged extends Pick<StoredVerdict, 'name' | 'judge'> {
  /** A digest of its name and options, since metrics may share a name. A jury's seats have the same. */
  question: string
}

/** Digests that tell how two versions of a cassette differ. */
interface Prints {
  /** By metric, of what its judge was shown. */
  judged: Map<string, string>
  /** Who gave its verdicts. */
  judges: Judged[]
  /** Of its tool calls, of which `spans` has only the start. */
  tools: string
  /** Of its spans in order, and of its metadata. */
  course: string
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
  const { test, scores, passed, alsoScored, unfinished, shared, merged, output, spans } = cassette
  const digest = digestOf(cassetteRun(cassette), clean)
  // A model's call is left out: with another prompt it is recorded anew, and so is seen to differ.
  const inDoubt =
    clean && hides(clean, [JSON.stringify(output), spelled(spans, 'tool'), spelled(spans, 'http')])
  return { ...digest, test, scores, passed, alsoScored, unfinished, shared, merged, inDoubt }
}

export function printsOf(cassette: Cassette): Prints {
  const { spans } = cassette
  const tools = sha256(spelled(spans, 'tool'))
  return {
    judged: shownToJudges(spans),
    judges: judgesOf(cassette),
    tools,
    course: courseOf(cassette),
  }
}

export function judgesOf({ spans }: Cassette): Judged[] {
  return spans
    .filter((span) => span.kind === 'judge')
    .map((span) => ({
      name: span.name,
      judge: span.judge,
      question: sha256(keyOf([span.name, rubricIn(span)])),
    }))
}

function hides(clean: Clean, lines: string[]): boolean {
  const text = lines.join('\n')
  return clean(text) !== text
}

function shownToJudges(spans: StoredSpan[]): Prints['judged'] {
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
