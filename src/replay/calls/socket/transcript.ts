import { limits } from '../../../cassette/format/limits.js'
import {
  clientFrame,
  isClose,
  type Message,
  type Said,
  type Side,
} from '../../../cassette/socket/frames.js'
import { FrozenEvalError } from '../../../run/error.js'
import { storedMade } from '../../match/made/values.js'
import { now } from '../../timers.js'

/** Shorter pauses are the network's, and would only make the file churn. */
const stepMs = 100

/** What the app has sent on a socket, and been given. */
export class Transcript {
  readonly said: Said[] = []
  readonly closed = { client: false, server: false }
  private size = 0
  private last = now()

  /** `stored`: it may end up in the cassette. */
  constructor(private readonly stored: boolean) {}

  /** A replayed message brings its recorded pause along. Throws when a limit is passed. */
  add(from: Side, message: Message, recorded?: { waitMs?: number }): void {
    const paused = Math.floor((now() - this.last) / stepMs) * stepMs
    this.last = now()
    // Which values the app made is known only now, while its clock still shows them.
    const own = this.stored && from === 'client'
    const made = own ? storedMade(JSON.stringify(clientFrame(message))) : undefined
    this.said.push({ from, message, made, waitMs: recorded ? recorded.waitMs : paused })
    if (isClose(message)) this.closed[from] = true
    else this.size += message.length
    if (this.size <= limits.bodyBytes && this.said.length <= limits.streamEvents) return
    throw new FrozenEvalError(
      'cassette',
      `A WebSocket is over the limit of ${limits.bodyBytes / 2 ** 20} MB or ${limits.streamEvents} ` +
        'frames. Close it sooner, or let it through unrecorded with allowHosts.',
    )
  }

  /** Whether this is only the client's answer to the server's close, which its library gives. */
  isEcho(message: Message): boolean {
    return isClose(message) && this.closed.server
  }
}
