import { existsSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { judgeRun, type Limits } from '../../report/gate/gate.js'
import { readLabels } from '../../report/results/labels.js'
import { readResults } from '../../report/results/read.js'
import type { FileResult, Results } from '../../report/results/results.js'
import { pack } from '../../report/views/page/build/pack.js'
import type { Packed } from '../../report/views/page/data.js'
import { messageOf } from '../../run/error.js'
import type { Flags } from '../command.js'
import { limitsFrom } from '../gating.js'
import { safe } from '../output.js'
import { baseFrom, labelsFrom, runsBefore } from '../reporting.js'

/** A file's identity and content, near enough: ours are replaced whole, by a rename. */
export function stampOf(file: string): string | undefined {
  const stats = statSync(file, { throwIfNoEntry: false })
  return stats && `${stats.ino} ${stats.mtimeMs} ${stats.size}`
}

/** The report of the latest results. */
export class Follower {
  version = 0
  results?: Results
  packed?: Packed
  /** Vitest removes the results as a run starts. */
  running = false
  problem?: string
  private stamp?: string
  private readonly limits: Limits

  /** Throws if there are results and they cannot be shown, as with a base that git lacks. */
  constructor(
    private readonly file: string,
    private readonly root: string,
    private readonly flags: Flags,
  ) {
    this.limits = limitsFrom(flags)
    this.load()
  }

  /** Keeps the last good report if the new results cannot be shown, and says why. */
  follow(): void {
    try {
      this.load()
    } catch (error) {
      this.problem = safe(`The latest run cannot be shown. ${messageOf(error)}`)
    }
  }

  private load(): void {
    const { file, root, flags } = this
    const stamp = stampOf(file)
    this.running = stamp === undefined && this.stamp !== undefined
    if (stamp === undefined || stamp === this.stamp) return
    this.stamp = stamp
    const latest = readResults(file)
    const results = withEarlier(latest, this.results, root)
    const base = baseFrom(flags, root, results)
    const { verdict, pairs } = judgeRun(results, base, root, this.limits)
    const kept = results.files.length - latest.files.length
    if (kept > 0)
      verdict.warnings.push(
        `Test files that did not run this time, and are shown from an earlier run: ${kept}.`,
      )
    const [earlier, labels] = [runsBefore(results, root), readLabels(labelsFrom(flags))]
    this.packed = pack({ root, results, base, verdict, pairs, earlier, labels })
    this.results = results
    this.problem = undefined
    this.version++
  }
}

/** In watch mode only the files that a change touched run again, and the rest still hold. */
function withEarlier(latest: Results, earlier: Results | undefined, root: string): Results {
  if (latest.complete || !earlier) return latest
  type Placed = Pick<FileResult, 'file' | 'project'>
  const placeOf = ({ project = '', file }: Placed): string => `${project}\0${file}`
  const ran = new Set(latest.files.map(placeOf))
  const kept = earlier.files.filter(
    (one) => !ran.has(placeOf(one)) && existsSync(resolve(root, one.file)),
  )
  const places = new Set(kept.map(placeOf))
  const inOrder = (a: Placed, b: Placed): number => placeOf(a).localeCompare(placeOf(b))
  return {
    ...latest,
    files: [...kept, ...latest.files].sort(inOrder),
    tests: [...earlier.tests.filter((test) => places.has(placeOf(test))), ...latest.tests].sort(
      inOrder,
    ),
  }
}
