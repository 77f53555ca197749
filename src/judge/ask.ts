import { judgeCall } from '../replay/calls/judge.js'
import type { Judge } from '../replay/options/judge.js'
import { judgeSettings } from '../replay/options/judge-settings.js'
import { FrozenEvalError, messageOf } from '../run/error.js'
import { currentScope } from '../run/scope.js'
import { examplesKey, type ShownExample, withExamples } from './examples.js'
import { promptOf } from './prompt.js'
import { blocksOf, defined, type Material, subjectOf } from './shown.js'
import { judgeName } from './spec.js'
import type { VerdictSchema } from './verdict-schema.js'

export interface Question<T> extends Material {
  /** Names the span. Matched on. */
  metric: string
  /** Our wording. Never matched on, so any of the user's words in it go in `options` too. */
  system: string
  /** A short hash of our wording, for `doctor`. */
  rubric?: string
  /** JSON that shapes the question. Matched on. */
  options?: Record<string, unknown>
  /** Cases with their right labels. Matched on. */
  examples?: readonly ShownExample[]
  /** Made with `fields()`. */
  schema: VerdictSchema<T>
  /** Defaults to the test's, `FE_JUDGE`, the project's, then whichever key is set. */
  judge?: Judge
  /** Defaults to the test's. */
  signal?: AbortSignal
}

/** Asks a judge for a typed verdict, or replays the one in the open cassette. */
export async function askJudge<T>(question: Question<T>): Promise<T> {
  const { metric, rubric, examples = [], schema } = question
  const judge = question.judge ?? judgeSettings().judge
  const signal = question.signal ?? currentScope()?.recorder.signal
  const options = defined({ ...question.options, examples: examplesKey(examples) })
  const subject = subjectOf(question)
  const formerSubject = question.former && { ...subject, ...question.former }
  const request = { options, subject, formerSubject }
  const pinned = judge === undefined ? undefined : judgeName(judge)
  const { verdict } = await judgeCall({ metric, request, pinned, rubric }, async () => {
    const { askLive } = await import('./live.js')
    const own = { system: question.system, blocks: blocksOf(question), files: question.files ?? [] }
    const { system, blocks, files } = withExamples(own, examples)
    const words = promptOf(system, blocks, schema.json)
    return askLive({ ...words, schema: schema.json, files, signal }, schema, judge)
  })
  return checkRecorded(metric, schema, verdict)
}

/** A cassette is a file that people edit and merge, so its verdicts are checked like new ones. */
export function checkRecorded<T>(metric: string, schema: VerdictSchema<T>, verdict: unknown): T {
  try {
    return schema.read(verdict, '')
  } catch (problem) {
    throw new FrozenEvalError(
      'judge',
      `The recorded verdict of ${metric} is not usable: ${messageOf(problem)}. ` +
        'Restore the cassette, or record this test again with FE_MODE=all.',
    )
  }
}
