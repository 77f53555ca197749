import {
  contains,
  contextRetention,
  costUnder,
  criteria,
  fe,
  regex,
  withMetrics,
} from 'frozen-eval'
import { expect, test } from 'vitest'
import { reviewer } from './agent.js'

const change = "+ const user = await db.query('SELECT * FROM users WHERE id = ' + req.params.id)"

test(
  'finds the injection, and streams its review',
  withMetrics(
    contains('injection', { ignoreCase: true }),
    regex(/Request changes\.\s*$/),
    criteria('The review says what is wrong with the change.'),
  )(async () => {
    const pieces: string[] = []
    const review = await reviewer((text) => pieces.push(text))(change)
    expect(pieces.length).toBeGreaterThan(1)
    expect(pieces.join('')).toBe(review)
    await fe.score(review, { input: change })
  }),
)

test(
  'answers a follow-up about the same change',
  withMetrics(
    contextRetention(),
    contains('db.query'),
    costUnder(0.01),
  )(async () => {
    const say = reviewer()
    const review = await say(change)
    const input = 'How would you fix it?'
    const history = [
      { role: 'user', content: change },
      { role: 'assistant', content: review },
    ] as const
    await fe.score(await say(input), { input, history })
  }),
)
