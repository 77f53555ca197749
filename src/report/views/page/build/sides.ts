import { textOf } from '../../../../metrics/text-of.js'
import { sumOf } from '../../../results/figures.js'
import { describeTrials } from '../../../results/rate.js'
import type { RunDigest, RunRecord, SpanDigest, TestResult } from '../../../results/results.js'
import { shownAmount } from '../../units.js'
import type { Attachment, Score, Shown, Side, Status, Step } from '../data.js'
import type { Entry } from './entries.js'
import { baseStatus, statusOf } from './sheet.js'

export interface Naming {
  /** What the base is called. */
  base: string
  /** The images and sounds of a base's output, which no results hold. */
  baseMedia(cassette: string): Attachment[]
}

/** Every run of one test: the base's, then its own. */
export function sidesOf(entry: Entry, variant: number, { base, baseMedia }: Naming): Side[] {
  const { test, row, pair } = entry
  const named = (when: 'base' | 'run', runs: { trial?: number }[], i: number) => {
    const trial = runs[i]?.trial
    const part = runs.length > 1 ? (trial ? `trial ${trial}` : `part ${i + 1}`) : undefined
    const side = when === 'base' ? base : pair?.before || !row?.variant ? 'this run' : undefined
    return {
      id: [when, row?.variant, i > 0 ? i + 1 : undefined]
        .filter((one) => one !== undefined)
        .join(':'),
      name: [row?.variant, side, part].filter(Boolean).join(' · '),
      variant,
    }
  }
  const olds = pair?.beforeRuns ?? []
  const hasMedia = test.runs.some((run) => run.shown?.media?.some(({ of }) => of === 'output'))
  const before = atLeastOne(olds).map(
    (run, i): Side => ({
      ...named('base', olds, i),
      ...contentOf(run),
      base: true,
      status: olds.length > 1 ? undefined : baseStatus(entry),
      media: hasMedia && run?.cassette ? baseMedia(run.cassette) : undefined,
      metrics: baseScores(
        (olds.length > 1 ? run?.scores : pair?.before?.scores) ?? {},
        run?.spans ?? [],
        test.runs[i],
      ),
    }),
  )
  const now = atLeastOne(test.runs).map((run, i): Side => {
    const content = contentOf(run)
    const calls = Object.keys(run?.calls ?? {})
    const more = [
      test.trials && describeTrials(test.trials),
      calls.some((source) => source !== 'mocked') && run?.cassette,
    ]
    return {
      ...named('run', test.runs, i),
      ...content,
      ...(run && textsOf(run)),
      notes: more.filter((note) => typeof note === 'string'),
      status: run?.trial && test.runs.length > 1 ? trialStatus(run) : statusOf(test),
      metrics: run?.metrics.map(({ weight: _, ...score }) => score) ?? [],
      errors: errorsOf(test),
      faults: test.faults,
    }
  })
  return pair?.before ? [...before, ...now] : now
}

const atLeastOne = <T>(runs: T[]): (T | undefined)[] => (runs.length > 0 ? runs : [undefined])

export function textsOf({
  input,
  output,
  long,
  shown,
}: RunDigest & Pick<RunRecord, 'shown'>): Shown {
  return {
    ...shown,
    input: long?.input ?? input ?? shown?.input,
    output: long?.output ?? output ?? shown?.output,
  }
}

function contentOf(
  run?: RunDigest,
): Shown & Pick<Side, 'reply' | 'facts' | 'steps' | 'conversation'> {
  if (!run) return { facts: [], steps: [], conversation: [] }
  const tokens = sumOf([run.usage.inputTokens, run.usage.outputTokens])
  const last = run.conversation.at(-1)
  return {
    ...textsOf(run),
    reply: run.long?.reply ?? (run.output === undefined ? last?.content : undefined),
    facts: [
      run.costUsd !== undefined && shownAmount('costUsd', run.costUsd),
      tokens !== undefined && `${shownAmount('tokens', tokens)} tokens`,
      run.durationMs !== undefined && shownAmount('durationMs', run.durationMs),
    ].filter((fact) => fact !== false),
    steps: stepsOf(run.spans),
    conversation: run.conversation.map(({ role, content, toolCalls = [] }) => ({
      role,
      content: [content, ...toolCalls.map(({ name, args }) => `${name}(${textOf(args)})`)]
        .filter(Boolean)
        .join('\n'),
    })),
  }
}

function stepsOf(spans: SpanDigest[]): Step[] {
  const depths: number[] = []
  return spans.flatMap(({ parent, ...span }) => {
    const depth = parent === undefined ? 0 : (depths[parent] ?? 0) + 1
    depths.push(depth)
    return span.kind === 'judge' ? [] : { ...span, depth }
  })
}

/** A cassette keeps each score, and a judge's own words, but no other metric's reason. */
function baseScores(scores: Record<string, number>, spans: SpanDigest[], now?: RunRecord): Score[] {
  const judges = (all: SpanDigest[] = []): SpanDigest[] =>
    all.filter(({ kind }) => kind === 'judge')
  const [old, own] = [judges(spans), judges(now?.spans)]
  // A judge's span has the built-in metric's name, so a renamed metric is found by what it says now.
  const askedBy = (metric: string): string => {
    const reason = now?.metrics.find(({ name }) => name === metric)?.reason ?? ''
    return (
      own.find(({ detail }) => detail && reason.includes(detail.replace(/…$/, '')))?.name ?? metric
    )
  }
  return Object.entries(scores).map(([name, score]) => {
    // Of two verdicts under one name, neither can be told to be this metric's.
    const asked = old.filter((span) => span.name === askedBy(name))
    return { name, score, reason: asked.length === 1 ? asked[0]?.detail : undefined }
  })
}

function trialStatus({ metrics }: RunRecord): Status | undefined {
  return (['errored', 'failed', 'passed'] as const).find((status) =>
    metrics.some((metric) => metric.status === status),
  )
}

// A failed score is shown with its reason, and needs no error that lists them again.
function errorsOf({ errors, tolerated, failure }: TestResult): string[] {
  const all = [...errors, ...(tolerated ? [tolerated] : [])]
  if (failure === 'score') return all.slice(1)
  return all.map((error) => error.replace(/^(.* (?:failed|errored)\.)\n\n {2}[✓✗!-] [\s\S]*/, '$1'))
}
