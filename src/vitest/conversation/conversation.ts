import { flattenMetrics } from '../../metrics/metric.js'
import type { Result } from '../../metrics/result.js'
import { currentSession } from '../../replay/session/active.js'
import type { Session } from '../../replay/session/session.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { clip } from '../../run/printable.js'
import type { Message } from '../../run/span.js'
import { failureAt } from '../scoring/failure.js'
import {
  isLowScore,
  lowScore,
  score,
  scorecardOf,
  tracked,
  wrappedSession,
} from '../scoring/score.js'
import { type ConversationOptions, type ParsedConversation, parseConversation } from './options.js'
import { type Ending, type Played, talk } from './play.js'

/** What was said, and how it scored. A `result` is absent where there were no metrics. */
export interface Conversation<Output = unknown> {
  messages: Message[]
  turns: { input: string; output: Output; result?: Result }[]
  ended: Ending
  result?: Result
}

/**
 * Talks to an agent turn by turn, then scores each answer and the whole, as `fe.score` does.
 * Rejects with one error that lists every turn that did not pass.
 */
export function conversation<Output>(
  agent: (input: string, history: Message[]) => Output,
  options: ConversationOptions,
): Promise<Conversation<Awaited<Output>>> {
  const site = new Error()
  const session = currentSession()
  if (typeof agent !== 'function' || !session) {
    return Promise.reject(
      new FrozenEvalError(
        'usage',
        'conversation takes the agent first, and runs inside withCassette or withMetrics: ' +
          "test('…', withCassette()(() => conversation(agent, { turns: ['Hello'] }))).",
      ),
    )
  }
  return tracked(scorecardOf(wrappedSession() ?? session), async () => {
    const parsed = parseConversation(options)
    const { played, messages, ended } = await talk(agent, parsed, session)
    const results = await allPassed(scoreAll(played, parsed, session), site)
    const turns = played.map(({ turn, output }, i) => ({
      input: turn.input,
      output,
      result: results[i],
    }))
    return { messages, turns, ended, result: results.at(-1) }
  })
}

interface Part {
  title: string
  scored?: Promise<Result>
}

/** Starts the scoring of each turn, and then of the whole. */
function scoreAll(
  played: Played<unknown>[],
  { turns, user, history, eachTurn = [], metrics = [], ...sample }: ParsedConversation,
  inner: Session,
): Part[] {
  const session = wrappedSession() ?? inner
  const last = played.at(-1) as Played<unknown>
  session.log.describe({ input: session.log.info.input ?? played[0]?.turn.input })
  const parts = played.map(({ turn: { metrics: own = [], ...given }, history, output, run }, i) => {
    const list = flattenMetrics([eachTurn, own])
    const title = `Turn ${i + 1} (${JSON.stringify(clip(session.shown(given.input), 60))})`
    return {
      title,
      scored: list.length ? score(output, { ...given, history }, list, run) : undefined,
    }
  })
  const overall = flattenMetrics([scorecardOf(session).metrics ?? [], metrics])
  const whole = { ...sample, input: last.turn.input, history: last.history }
  const scored = overall.length ? score(last.output, whole, overall) : undefined
  return [...parts, { title: 'The conversation', scored }]
}

async function allPassed(parts: Part[], site: Error): Promise<(Result | undefined)[]> {
  const settled = await Promise.allSettled(parts.map(({ scored }) => scored))
  const failures = settled.flatMap((one, i) =>
    one.status === 'rejected' ? [`${parts[i]?.title}: ${messageOf(one.reason)}`] : [],
  )
  if (failures.length > 0) {
    const byScores = settled.every((one) => one.status === 'fulfilled' || isLowScore(one.reason))
    throw (byScores ? lowScore : failureAt)(site, failures.join('\n'))
  }
  return settled.map((one) => (one.status === 'fulfilled' ? one.value : undefined))
}
