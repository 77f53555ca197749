import { errorText, type Fields, fields, text } from '../fields.js'
import { openaiResponses } from '../openai-responses.js'
import type { Reply } from '../wire.js'
import type { SocketReader, Turn } from './reader.js'

/** The reply in the events of one response, which are those of an HTTP stream. */
export function replyIn(events: Fields[]): Reply {
  const reply = openaiResponses.reply({ events, streamed: true, done: false })
  return reply ?? { toolCalls: [], usage: {} }
}

/** OpenAI's Responses API over a socket: each `response.create` is answered in turn. */
export class ResponsesSocket implements SocketReader {
  readonly turns: (Turn & { events: Fields[]; lane: unknown })[] = []
  error?: string

  get busy(): boolean {
    return this.turns.some(({ done }) => !done)
  }

  sent(event: Fields): void {
    if (event.type !== 'response.create') return
    const body = { ...event, ...fields(event.response) }
    const events: Fields[] = []
    this.turns.push({
      done: false,
      events,
      lane: event.stream_id,
      prompt: () => openaiResponses.prompt(body, '', {}),
      reply() {
        const reply = replyIn(events)
        // A warm-up asks for no output.
        const warmed = body.generate === false && reply.finishReason === 'completed'
        return warmed ? { ...reply, error: undefined } : reply
      },
    })
  }

  received(event: Fields): void {
    const open = this.turns.filter(({ done }) => !done)
    const turn = open.find(({ lane }) => lane === event.stream_id) ?? open[0]
    this.error = !turn && event.type === 'error' ? errorText(event.error ?? event) : undefined
    if (!turn) return
    turn.events.push(event)
    turn.done = /^(?:error|response\.(?:completed|incomplete|failed|done))$/.test(
      text(event.type) ?? '',
    )
  }
}
