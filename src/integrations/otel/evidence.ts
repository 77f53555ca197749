import { evaluate } from '../../metrics/evaluate.js'
import type { Metric, Subject } from '../../metrics/metric.js'
import type { Result } from '../../metrics/result.js'
import type { Sample } from '../../metrics/sample.js'
import type { Run } from '../../run/run.js'
import type { LlmSpan } from '../../run/span.js'

/** Why each thing is unknown, and the remedy, for when the run does not show it. */
export interface Remedies {
  output: string
  calls: string
}

/**
 * `evaluate` for a run that may not show all that happened. A metric that reads what is not there
 * errors: "no tool was seen" must not pass as "no tool was called".
 */
export function evaluateSeen(
  metrics: Metric[],
  subject: { output: unknown; sample: Sample; run: Run; signal?: AbortSignal },
  remedies: Remedies,
): Promise<Result> {
  const { output, sample, signal } = subject
  const blind = subject.run.spans.every(({ kind }) => kind !== 'llm' && kind !== 'tool')
  const run = withheld(subject.run, blind ? { llmCalls: remedies.calls } : {})
  const gaps = {
    ...(output === undefined && { output: remedies.output, text: remedies.output }),
    ...(!sample.toolCalls && (blind || !showsToolCalls(run)) && { toolCalls: remedies.calls }),
  }
  const guarded = metrics.map((metric) => ({
    ...metric,
    measure: (seen: Subject) => metric.measure(withheld(seen, gaps)),
  }))
  return evaluate(guarded, output, sample, { run, signal })
}

function withheld<Value extends object>(value: Value, gaps: Record<string, string>): Value {
  if (Object.keys(gaps).length === 0) return value
  return new Proxy(value, {
    get(target, key) {
      if (Object.hasOwn(gaps, key)) throw new Error(gaps[key as string])
      return Reflect.get(target, key)
    },
  })
}

function showsToolCalls({ spans, llmCalls }: Run): boolean {
  return spans.some(({ kind }) => kind === 'tool') || llmCalls.every(showsReply)
}

function showsReply({ text, toolCalls, error, api, finishReason = '' }: LlmSpan): boolean {
  if (toolCalls.length > 0 || error !== undefined || api?.endsWith('-embeddings')) return true
  return text !== undefined && !/tool|function/i.test(finishReason)
}
