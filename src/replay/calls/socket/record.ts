import { isClose, type Message, storedFrames, textOf } from '../../../cassette/socket/frames.js'
import { FrozenEvalError } from '../../../run/error.js'
import { clip } from '../../../run/printable.js'
import { withRealKeys } from '../../options/placeholder-keys.js'
import { checkSpending } from '../spending.js'
import type { Conversation, Partner } from './conversation.js'
import type { Peer } from './peer.js'

/** Passes messages between the app and the real server. */
export class Relay implements Partner {
  private server?: Peer
  private readonly unsent: Message[] = []
  private ended = false

  /** `finish` ends the socket's span, once `complete` has filled it in. */
  constructor(
    private readonly talk: Conversation,
    private readonly finish: (complete: () => void) => void,
  ) {}

  get busy(): boolean {
    const { closed } = this.talk.transcript
    const waiting = !this.server || this.server.busy || this.talk.responses.busy || closed.client
    return waiting && !closed.server && !this.ended
  }

  /** False if it came too late. */
  connect(server: Peer): boolean {
    if (this.ended) {
      server.drop()
      return false
    }
    const { talk } = this
    this.server = server
    for (const message of this.unsent.splice(0)) server.send(message)
    server.listen((message) =>
      talk.guarded(() => {
        if (this.ended && talk.entry.source !== 'live') return
        talk.tell(message)
        if (isClose(message) && (talk.transcript.closed.client || message.code === 1006))
          this.store()
      }),
    )
    return true
  }

  hear(message: Message): void {
    const { transcript, responses, session } = this.talk
    try {
      if (responses.isModel && textOf(message)?.includes('"response.create"'))
        checkSpending(session.policy)
    } catch (problem) {
      this.talk.stop(problem as Error)
      return
    }
    if (!transcript.isEcho(message)) this.talk.note('client', message)
    const sent = typeof message === 'string' ? keyedText(message) : message
    if (this.server) this.server.send(sent)
    else this.unsent.push(sent)
    if (isClose(message) && transcript.closed.server) this.store()
  }

  end(): void {
    this.store()
    // A socket that is not the cassette's business may go on into the next test.
    if (this.talk.entry.source !== 'live' || this.talk.partner !== this) this.server?.drop()
  }

  private store(): void {
    if (this.ended) return
    this.ended = true
    this.finish(() => complete(this.talk))
  }
}

/** Fills in the socket's span with all that has passed. */
function complete(talk: Conversation): void {
  const { entry, transcript, responses, session } = talk
  responses.end()
  if (entry.spoiled || !entry.stored.response) {
    talk.discard()
    return
  }
  const { said, closed } = transcript
  const { kind, request, made, response } = entry.stored
  const abandoned = !closed.client && !closed.server
  entry.stored = {
    kind,
    request,
    made,
    response,
    ...storedFrames(said),
    ...(abandoned && { abandoned }),
  }
  const [close] = said.flatMap(({ from, message }) =>
    isClose(message) ? { from, ...message } : [],
  )
  const code = close?.from === 'server' && responses.isModel ? close.code : undefined
  // The server's own failures, and any close in the middle of a response.
  const accident = code !== undefined && (responses.busy || (code >= 1011 && code <= 1014))
  const failure = responses.failure ?? (accident ? `closed with ${code}` : undefined)
  entry.failure = failure && clip(failure, 200)
  const dropped = failure !== undefined && !session.policy.options.recordErrors
  for (const one of responses.entries) one.spoiled = dropped
}

/** Some services take their key in the first frame. */
export function keyedText(text: string): string {
  const missing = new Set<string>()
  const keyed = withRealKeys(text, missing)
  if (missing.size === 0) return keyed
  throw new FrozenEvalError(
    'usage',
    `${[...missing].join(' and ')} is not set, so a WebSocket frame that holds it was not sent. ` +
      'Set it and run again; once the socket is recorded, replay needs no key.',
  )
}
