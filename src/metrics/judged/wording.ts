import { sha256 } from '../../cassette/format/media.js'
import { frame } from '../../judge/prompt.js'

/** The sentences that the judged metrics share. */
export const shared = {
  role:
    "You are grading an AI system's work. Answer only the question below. Length, confidence and " +
    'polish earn nothing unless the question asks about them.',
  blocks: {
    history: 'the conversation before the input',
    input: 'what the system was asked',
    context: 'the passages that the system was given',
    expected: 'a reference answer, taken to be right',
    toolCalls: 'the tools that the system called',
    toolResults: 'what those tools returned',
    expectedTools: 'the tools that it should have called',
    metadata: 'notes on this case',
    output: "the system's answer",
  } as Record<string, string>,
  choose:
    'First give your reason, in a sentence or two that point to the words that decide it. Then ' +
    'give your choice.',
  ruleOnEach:
    'Give exactly one ruling for each id, and rule on each by itself: first a short reason, then ' +
    'your choice.',
  listClaims:
    'Do not grade yet. List the factual claims made in the block named below. Each is one short ' +
    'sentence that can be checked alone, with names in place of pronouns. A bare answer such as ' +
    '"Paris" or "Yes" is a claim: word it with the help of the input. Leave out greetings, ' +
    'questions, opinions and admissions of not knowing. Add nothing and correct nothing.',
}

/** Our own wording for each built-in metric, by the name that its judge spans have. */
export const wordings: Map<string, unknown> = new Map()

/** Notes a built-in metric's wording, so that a change to it changes `rubricOf(name)`. */
export function worded<const Wording extends { name: string }>(wording: Wording): Wording {
  wordings.set(wording.name, wording)
  return wording
}

export function rubricOf(name: string): string {
  // A new default threshold does not date a verdict.
  const words = { ...(wordings.get(name) as object), threshold: undefined }
  return sha256(JSON.stringify([frame, shared, words])).slice(0, 8)
}
