import { judgeCall } from '../replay/calls/judge.js'
import type { Judge } from '../replay/options/judge.js'
import { judgeSettings } from '../replay/options/judge-settings.js'
import { FrozenEvalError, messageOf } from '../run/error.js'
import { currentScope } from '../run/scope.js'
import type { LoadedImage } from './image.js'
import { type Block, promptOf } from './prompt.js'
import { judgeName } from './spec.js'
import type { VerdictSchema } from './verdict-schema.js'

export interface Question<T> {
  /** Names the span. Matched on. */
  metric: string
  /** Our wording. Never matched on, so any of the user's words in it go in `options` too. */
  system: string
  /** A short hash of our wording, for `doctor`. */
  rubric?: string
  /** JSON that shapes the question. Matched on. */
  options?: Record<string, unknown>
  /** What the judge is shown, as text or JSON values. Matched on. */
  data: Record<string, unknown>
  /** More to show, item by item, with ids from 1. Matched on. */
  lists?: Record<string, readonly string[]>
  images?: readonly LoadedImage[]
  /** Made with `fields()`. */
  schema: VerdictSchema<T>
  /** Defaults to the test's, `FE_JUDGE`, the project's, then whichever key is set. */
  judge?: Judge
  /** Defaults to the test's. */
  signal?: AbortSignal
}

/** Asks a judge for a typed verdict, or replays the one in the open cassette. */
export async function askJudge<T>(question: Question<T>): Promise<T> {
  const { metric, rubric, data, lists, images = [], schema } = question
  const judge = question.judge ?? judgeSettings().judge
  const signal = question.signal ?? currentScope()?.recorder.signal
  const pictures = images.length > 0 ? images.map(({ id }) => id) : undefined
  const subject = defined({ ...data, ...lists, images: pictures }) ?? {}
  const request = { options: defined(question.options ?? {}), subject }
  const pinned = judge === undefined ? undefined : judgeName(judge)
  const { verdict } = await judgeCall({ metric, request, pinned, rubric }, async () => {
    const { askLive } = await import('./live.js')
    const words = promptOf(question.system, blocksOf(question), schema.json)
    const urls = images.map((image) => image.url())
    return askLive({ ...words, schema: schema.json, images: urls, signal }, schema, judge)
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

function defined(record: Record<string, unknown>): Record<string, unknown> | undefined {
  const entries = Object.entries(record).filter(([, value]) => value !== undefined)
  return entries.length > 0 ? Object.fromEntries(entries) : undefined
}

function blocksOf({ data, lists = {} }: Question<unknown>): Block[] {
  const whole = Object.entries(defined(data) ?? {}).map(([tag, value]) => ({
    tag,
    text: typeof value === 'string' ? value : JSON.stringify(value),
  }))
  const items = Object.entries(lists).flatMap(([tag, list]): Block[] =>
    list.length > 0 ? list.map((text, i) => ({ tag, id: i + 1, text })) : [{ tag, text: '' }],
  )
  return [...whole, ...items]
}
