import type { Detail, Side } from '../data.js'

/** What a search looks in. Not the system prompt, which would match every row alike. */
export function searchTextOf({ title, sides }: Detail): string {
  return [...new Set([title, ...sides.flatMap(textsOf)])].join('\n').toLowerCase()
}

function textsOf(side: Side): (string | undefined)[] {
  return [
    side.input,
    side.expected,
    side.output,
    side.reply,
    ...(side.errors ?? []),
    ...side.metrics.map(({ reason }) => reason),
    ...side.conversation.map(({ role, content }) => (role === 'system' ? undefined : content)),
    ...side.steps.flatMap(({ name, detail, error, asked = [] }) => [
      name,
      detail,
      error,
      ...asked.flatMap((call) => [call.name, call.args]),
    ]),
  ]
}
