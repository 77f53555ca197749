import * as z from 'zod/mini'
import { judgeName } from '../../judge/spec.js'
import type { SimulatedUser } from '../../metrics/conversation/simulated-user.js'
import { wordsSchema } from '../../metrics/judged/rubric.js'
import { flattenMetrics, type Metrics } from '../../metrics/metric.js'
import type { Sample } from '../../metrics/sample.js'
import type { Judge } from '../../replay/options/judge.js'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import type { Message } from '../../run/span.js'

type Given = Omit<Sample, 'input' | 'history' | 'toolCalls'>

/** A user's message, with the sample and the metrics for the answer to it. */
export interface Turn extends Given {
  input: string
  metrics?: Metrics
}

/** `expected`, `context` and the other sample fields are for the overall metrics. */
export interface ConversationOptions extends Given {
  /** What the user says, in order. */
  turns?: readonly (string | Turn)[]
  /** Takes over when `turns` run out. */
  user?: SimulatedUser
  /** What was said before the first turn. */
  history?: readonly Message[]
  /** Metrics for every answer. */
  eachTurn?: Metrics
  /** Metrics for the whole conversation, beside those of `withMetrics`. */
  metrics?: Metrics
}

export interface ParsedConversation extends ConversationOptions {
  turns: Turn[]
}

export function parseConversation(given: unknown): ParsedConversation {
  const any = z.optional(z.unknown())
  // A wrong metric or model throws its own, fuller, message.
  const metrics = z.optional(z.custom((value) => flattenMetrics(value as Metrics)))
  const files = { images: any, audio: any, documents: any }
  const sample = { expected: any, context: any, expectedTools: any, ...files, metadata: any }
  const schema = z.strictObject({
    turns: z.optional(z.array(z.unknown())),
    user: z.optional(
      z.strictObject({
        persona: z.optional(wordsSchema()),
        goal: wordsSchema(),
        maxTurns: z.optional(z.int().check(z.gte(1))),
        model: z.optional(z.custom((model) => judgeName(model as Judge))),
      }),
    ),
    history: z.optional(z.array(z.looseObject({ role: z.string(), content: z.string() }))),
    eachTurn: metrics,
    metrics,
    ...sample,
  })
  const { turns = [], ...options } = parseOptions('conversation', schema, given)
  if (turns.length === 0 && !options.user) {
    throw new FrozenEvalError(
      'usage',
      "conversation needs turns: ['Hello'], a simulated user: { goal }, or both.",
    )
  }
  const turn = z.strictObject({ input: z.string(), metrics, ...sample })
  const parsed = turns.map((one, i) =>
    parseOptions(
      `conversation, turn ${i + 1}`,
      turn,
      typeof one === 'string' ? { input: one } : one,
    ),
  )
  return { ...(options as ConversationOptions), turns: parsed as Turn[] }
}
