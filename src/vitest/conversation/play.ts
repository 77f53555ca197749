import { nextMove, type SimulatedUser } from '../../metrics/conversation/simulated-user.js'
import { answerOf } from '../../metrics/judged/material.js'
import { textOf } from '../../metrics/text-of.js'
import type { Session } from '../../replay/session/session.js'
import { FrozenEvalError } from '../../run/error.js'
import { type Run, runOf } from '../../run/run.js'
import type { Message } from '../../run/span.js'
import type { ParsedConversation, Turn } from './options.js'

/** `script` when there was no simulated user. */
export type Ending = 'script' | 'goal reached' | 'gave up' | 'turn limit'

export interface Played<Output> {
  turn: Turn
  history: Message[]
  output: Output
  /** This turn's calls alone. */
  run?: Run
}

/** Plays the scripted turns, and then those of the simulated user. */
export async function talk<Output>(
  agent: (input: string, history: Message[]) => Output,
  { turns, user, history = [] }: ParsedConversation,
  session: Session,
): Promise<{ played: Played<Awaited<Output>>[]; messages: Message[]; ended: Ending }> {
  const messages = [...history]
  const played: Played<Awaited<Output>>[] = []
  const play = async (turn: Turn): Promise<void> => {
    const before = [...messages]
    const start = session.log.entries.length
    // A copy, since agents add to the list that they are given.
    const output = await agent(turn.input, structuredClone(before))
    answerOf(output, `The answer in turn ${played.length + 1}`)
    messages.push(
      { role: 'user', content: turn.input },
      { role: 'assistant', content: textOf(output) },
    )
    played.push({ turn, history: before, output, run: runSince(session, start, turn, output) })
  }
  for (const turn of turns) await play(turn)
  const ended = user ? await simulate(user, messages, play) : 'script'
  if (played.length > 0) return { played, messages, ended }
  throw new FrozenEvalError(
    'usage',
    `The simulated user ended the conversation (${ended}) on its history alone, so the agent ` +
      'never ran. Give it a goal that is still open, or a first turn.',
  )
}

function runSince(
  session: Session,
  start: number,
  { input }: Turn,
  output: unknown,
): Run | undefined {
  if (!session.watching) return undefined
  return runOf(
    session.spans(({ index }) => index >= start),
    { input, output },
  )
}

async function simulate(
  user: SimulatedUser,
  messages: readonly Message[],
  play: (turn: Turn) => Promise<void>,
): Promise<Ending> {
  // The user is asked after the last turn too, since that answer may be the one they wanted.
  for (let sent = 0; ; sent++) {
    const { choice, message } = await nextMove(user, messages)
    if (choice !== 'continue') return choice
    if (sent === (user.maxTurns ?? 5)) return 'turn limit'
    await play({ input: message })
  }
}
