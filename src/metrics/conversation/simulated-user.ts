import { askJudge } from '../../judge/ask.js'
import { fields, oneOf, text, type VerdictSchema } from '../../judge/verdict-schema.js'
import type { Judge } from '../../replay/options/judge.js'
import type { Message } from '../../run/span.js'
import { rubricOf, worded } from '../judged/wording.js'
import { simulatedUser } from './name.js'

/** A model that plays the user. */
export interface SimulatedUser {
  /** Who they are, and how they write. */
  persona?: string
  /** What they want from the conversation, with the facts that they can give when asked. */
  goal: string
  /** The most messages that they send. Default 5. */
  maxTurns?: number
  /** Written as a judge is. Defaults to the test's judge. */
  model?: Judge
}

export interface UserMove {
  reason: string
  choice: 'continue' | 'goal reached' | 'gave up'
  message: string
}

const wording = worded({
  name: simulatedUser,
  role:
    'You are playing a person who is talking to an AI assistant. The block "history" is the ' +
    'conversation so far, in which you are the user. Never speak for the assistant.',
  steps:
    'First give your reason: what, if anything, you still need. Choose "goal reached" only if ' +
    'the assistant has done all that your goal asks, and "gave up" if it plainly never will; ' +
    'leave the message empty then. Otherwise choose "continue" and write your next message, as ' +
    'this person would type it. Keep it short, and give details when they are asked for.',
  opening: 'Nothing has been said yet. Choose "continue" and write your first message.',
})

/** What the user does next. It is recorded as a verdict, so it counts apart from the app's calls. */
export function nextMove(
  { persona, goal, model }: SimulatedUser,
  messages: readonly Message[],
): Promise<UserMove> {
  // A real user sees neither the system prompt nor the tools.
  const history = messages
    .filter(({ role, content }) => role === 'user' || (role === 'assistant' && content))
    .map(({ role, content }) => ({ role, content }))
  const opening = !history.some(({ role }) => role === 'user')
  const parts = [
    wording.role,
    persona && `Who you are: ${persona}`,
    `Your goal: ${goal}`,
    opening ? wording.opening : wording.steps,
  ]
  return askJudge({
    metric: wording.name,
    system: parts.filter(Boolean).join('\n\n'),
    rubric: rubricOf(wording.name),
    options: { persona, goal },
    data: { history },
    schema: moveSchema(opening ? ['continue'] : ['continue', 'goal reached', 'gave up']),
    judge: model,
  })
}

function moveSchema(choices: UserMove['choice'][]): VerdictSchema<UserMove> {
  const loose = fields({ reason: text(), choice: oneOf(choices), message: text() })
  return {
    json: loose.json,
    read(value, path) {
      const move = loose.read(value, path)
      if (move.choice !== 'continue' || move.message.trim()) return move
      throw new Error('it goes on with the conversation, but its message is empty')
    },
  }
}
