import { evaluate } from '../../metrics/evaluate.js'
import type { Metric, Subject } from '../../metrics/metric.js'
import type { Result } from '../../metrics/result.js'
import type { Sample } from '../../metrics/sample.js'
import { textOf } from '../../metrics/text-of.js'
import { type Run, runOf } from '../../run/run.js'
import type { LlmSpan, Span } from '../../run/span.js'
import { isTextOnly, isUnnamedTool } from './gaps.js'
import { scrubbed } from './scrubbed.js'
import type { StateParts } from './state.js'
import type { Fields } from './values.js'

/** Why each thing is unknown, and the remedy, for when the run does not show it. */
export interface Remedies {
  output: string
  calls: string
}

interface Seen {
  output: unknown
  /** What the built-in metrics read of an `output` that is a chain's state. */
  state?: StateParts
  sample: Sample
  run: Run
  signal?: AbortSignal
  /** The app threw. That is no pass, whatever a latency budget says of it. */
  threw: boolean
  /** Other runs of its name have tool spans, so this one would have them too. */
  tracesTools?: boolean
}

/**
 * `evaluate` for a run that may not show all that happened. A metric that reads what is not there
 * errors: "no tool was seen" must not pass as "no tool was called".
 */
export async function evaluateSeen(
  metrics: Metric[],
  subject: Seen,
  remedies: Remedies,
): Promise<Result> {
  const { output, state, sample, signal, threw, tracesTools = false } = subject
  const blind = subject.run.spans.every(({ kind }) => kind !== 'llm' && kind !== 'tool')
  const sealed = sealedArguments()
  const marked = withArguments(subject.run, sealed.value)
  const run = withheld(marked, blind ? { llmCalls: remedies.calls } : {})
  const showsCalls = !blind && showsToolCalls(run, tracesTools)
  const gaps = {
    ...(output === undefined && { output: remedies.output, text: remedies.output }),
    ...(!sample.toolCalls && !showsCalls && { toolCalls: remedies.calls }),
  }
  const cleaned = metrics.some(({ paid }) => paid) && sampleForJudges(sample, subject.run)
  const guarded = metrics.map((metric) => {
    const part = metric.reads && state?.[metric.reads]
    const given = metric.paid
      ? { ...cleaned, ...outputForJudge(output, part) }
      : { ...(part !== undefined && { text: textOf(part) }) }
    return { ...metric, measure: (seen: Subject) => metric.measure(withheld(seen, gaps, given)) }
  })
  const result = await evaluate(guarded, output, sample, { run, signal }).finally(sealed.release)
  return threw ? { ...result, passed: false } : result
}

/** The fields that held a key, without it. An input is often all of a function's arguments. */
function sampleForJudges(sample: Sample, run: Run): Fields {
  const { input, history, context, expected } = sample
  const fields = { input, history, context, expected, toolCalls: sample.toolCalls ?? run.toolCalls }
  const given: Fields = {}
  for (const [field, value] of Object.entries(fields)) {
    const clean = withoutKeys(value)
    if (clean !== value) given[field] = clean
  }
  return given
}

/** Data that is returned may repeat those arguments. A text is judged as the user got it. */
function outputForJudge(whole: unknown, part: unknown): Fields {
  const read = part ?? whole
  const output = typeof read === 'object' ? withoutKeys(read) : read
  return part === undefined && Object.is(output, whole) ? {} : { output, text: textOf(output) }
}

function withoutKeys(value: unknown): unknown {
  try {
    const clean = scrubbed({ value })
    return textOf(clean) === textOf({ value }) ? value : clean.value
  } catch {
    // What is not JSON cannot be sent either.
    return value
  }
}

function withheld<Value extends object>(
  value: Value,
  gaps: Record<string, string>,
  given: object = {},
): Value {
  if (Object.keys(gaps).length + Object.keys(given).length === 0) return value
  return new Proxy(value, {
    get(target, key) {
      if (Object.hasOwn(gaps, key)) throw new Error(gaps[key as string])
      return Reflect.get(Object.hasOwn(given, key) ? given : target, key)
    },
  })
}

export const hasToolSpan = ({ spans }: Run): boolean => spans.some(({ kind }) => kind === 'tool')

function showsToolCalls(run: Run, tracesTools: boolean): boolean {
  const shows = (call: LlmSpan): boolean => showsReply(call) && (tracesTools || !isTextOnly(call))
  if (run.spans.some(isUnnamedTool)) return false
  return hasToolSpan(run) || (run.llmCalls.every(shows) && !answersUnseenCall(run))
}

/** A prompt has more tools' results than the first one had, and than the replies account for. */
function answersUnseenCall({ llmCalls, toolCalls }: Run): boolean {
  const [first = 0, ...later] = llmCalls.flatMap(
    ({ messages }) => messages?.filter(({ role }) => role === 'tool').length ?? [],
  )
  return later.some((results) => results > first + toolCalls.length)
}

function showsReply({ text, toolCalls, error, api, usage, finishReason = '' }: LlmSpan): boolean {
  if (toolCalls.length > 0 || error !== undefined || api?.endsWith('-embeddings')) return true
  // Tokens were paid for something, and nothing says that it was cut off.
  if (text === '' && usage.outputTokens && /^(?:stop|completed|)$/i.test(finishReason)) return false
  return text !== undefined && !/tool|function/i.test(finishReason)
}

/**
 * Stands for arguments that were not captured, so that a check by name works and a check of
 * arguments errors. It prints as a matcher does. Once released it is `{}`, since details keep it.
 */
function sealedArguments(): { value: object; release(): void } {
  const refuse = (): never => {
    throw new Error("A tool call's arguments were not captured. Turn on content capture.")
  }
  const shown: Record<string, unknown> = { asymmetricMatch: refuse, toAsymmetricMatcher: () => '…' }
  const traps: ProxyHandler<object> = {
    get: (_, key) => (typeof key === 'symbol' ? undefined : (shown[key] ?? refuse())),
    has: refuse,
    ownKeys: refuse,
    getOwnPropertyDescriptor: refuse,
  }
  const release = (): void => {
    for (const trap of Object.keys(traps)) Reflect.deleteProperty(traps, trap)
  }
  return { value: new Proxy({}, traps), release }
}

function withArguments(run: Run, unknown: object): Run {
  if (run.toolCalls.every(({ args }) => args !== undefined)) return run
  const fill = <Call extends { args: unknown }>(call: Call): Call =>
    call.args === undefined ? { ...call, args: unknown } : call
  const spans = run.spans.map((span): Span => {
    if (span.kind === 'llm') return { ...span, toolCalls: span.toolCalls.map(fill) }
    return span.kind === 'tool' ? fill(span) : span
  })
  return { ...run, ...runOf(spans, run), durationMs: run.durationMs }
}
