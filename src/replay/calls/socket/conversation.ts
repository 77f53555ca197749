import type { StoredExchange } from '../../../cassette/format/cassette.js'
import { isClose, type Message, type Side } from '../../../cassette/socket/frames.js'
import { inScope } from '../../../run/scope.js'
import { callName } from '../../match/key.js'
import { guardedScope, hasSession, type SessionScope } from '../../session/active.js'
import type { Entry } from '../../session/log.js'
import type { Session } from '../../session/session.js'
import { giveUpSoon } from '../../session/stuck.js'
import { nextTask, now, pause } from '../../timers.js'
import type { Peer } from './peer.js'
import { Responses } from './responses.js'
import { Transcript } from './transcript.js'

/** What answers the app: a recording, or the real server. */
export interface Partner {
  hear(message: Message): void
  /** An answer is on its way, and is worth a short wait at the end of the test. */
  readonly busy: boolean
  /** The test is over. */
  end(passed: boolean): void
}

/** How long a response that the app left behind may take to finish, since it is paid for already. */
const graceMs = 2000

/** One socket of the app's, from its handshake to the end of its test. */
export class Conversation {
  readonly session: Session
  readonly transcript: Transcript
  readonly responses: Responses
  /** The scope of what happens inside the socket. */
  readonly inner: SessionScope
  partner?: Partner
  private app?: Peer
  private over = false

  constructor(
    readonly scope: SessionScope,
    readonly url: URL,
    readonly entry: Entry<StoredExchange>,
  ) {
    this.session = scope.recorder
    this.transcript = new Transcript(this.session.records)
    this.inner = { ...scope, parent: entry.index }
    this.responses = new Responses(this.inner, url, entry.source)
    this.session.onClose(async (passed) => {
      await this.settle()
      this.over = true
      this.guarded(() => this.partner?.end(passed))
    })
  }

  open(app: Peer): void {
    this.app = app
    app.listen((message) => {
      if (!this.over || this.entry.source === 'live')
        this.guarded(() => this.partner?.hear(message))
      else if (isClose(message)) app.send(message)
      else this.refuseLate()
    })
  }

  note(from: Side, message: Message, recorded?: { waitMs?: number }): void {
    if (this.over) return
    this.transcript.add(from, message, recorded)
    this.responses.see(from, message)
  }

  /** Gives the app one of the server's messages. */
  tell(message: Message, recorded?: { waitMs?: number }): void {
    this.note('server', message, recorded)
    // The app's listeners must run in its test's scope, not in that of our own connection.
    inScope(this.scope, () => this.app?.send(message))
  }

  /** Takes the socket and its responses out of what will be stored. */
  discard(): void {
    for (const entry of [this.entry, ...this.responses.entries]) entry.spoiled = true
  }

  /** Fails the test, whatever the app does, and cuts the connection so that the app does not wait. */
  fail(problem: Error): void {
    this.entry.spoiled = true
    this.stop(problem)
    this.discard()
  }

  /** The same, but what has passed so far is kept. */
  stop(problem: Error): void {
    giveUpSoon(this.session, this.session.fail(problem))
    const { partner } = this
    this.partner = undefined
    partner?.end(false)
    inScope(this.scope, () => this.app?.drop())
  }

  /** For what runs in a socket's event, where nobody could catch an error. */
  guarded(act: () => void): void {
    try {
      act()
    } catch (error) {
      this.fail(error as Error)
    }
  }

  /** Lets the frames that are under way arrive, in both directions. */
  private async settle(): Promise<void> {
    const deadline = now() + graceMs
    for (let quiet = 0; quiet < 4 && now() < deadline; quiet++) {
      const { length } = this.transcript.said
      const waiting = this.partner?.busy
      await (waiting ? pause(5) : nextTask())
      if (waiting || this.app?.busy || this.transcript.said.length > length) quiet = 0
    }
  }

  private refuseLate(): void {
    const message =
      `Refused a frame on the WebSocket ${callName(this.entry.stored)}: it was opened in ` +
      `${this.session.name}, which has ended. A socket belongs to one cassette, so open and close it in each test.`
    const scope = guardedScope()
    const problem = scope?.recorder.miss(message)
    if (problem && hasSession(scope)) giveUpSoon(scope.recorder, problem)
    this.app?.drop()
  }
}
