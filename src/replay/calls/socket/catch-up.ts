import { isObject, type Json } from '../../../cassette/format/json.js'
import { isClose, type Message, type Said } from '../../../cassette/socket/frames.js'
import { callName } from '../../match/key.js'
import { recordCommand } from '../../match/miss.js'
import { now, within } from '../../timers.js'
import type { Conversation } from './conversation.js'
import type { Peer } from './peer.js'
import { keyedText } from './record.js'
import { jsonOf, Renamed } from './renamed.js'
import { Responses } from './responses.js'

/** With nothing to say where an answer ends, it is taken to have ended after this much silence. */
const quietMs = 300

/**
 * Brings a real server to the point where the app left its recording: the client's frames so far go
 * again, each in its turn, and the new answers to them are dropped. Resolves to the server as the
 * app must see it from there, under the ids that the app has been given.
 */
export async function catchUp(talk: Conversation, said: Said[], server: Peer): Promise<Peer> {
  const unseen = new Responses(talk.inner, talk.url, 'recorded', true)
  const ids = new Renamed()
  const [old, fresh] = [new Events(), new Events()]
  const inbox: Message[] = []
  let arrived = (): void => {}
  server.listen((message) => {
    inbox.push(message)
    arrived()
  })
  /** False after so long a silence, or once the server has closed. */
  const takeOne = async (ms: number): Promise<boolean> => {
    if (inbox.length === 0) await within(ms, new Promise<void>((resolve) => (arrived = resolve)))
    const [message] = inbox
    if (message === undefined || isClose(message)) return false
    unseen.see('server', inbox.shift() as Message)
    fresh.add(message)
    return true
  }
  const waiting = (): boolean => unseen.busy && inbox.length === 0 && !talk.entry.done
  const patienceMs = 2 * said.reduce((most, { waitMs = 0 }) => Math.max(most, waitMs), 0) + 2000

  let asked = false
  let greeting = 0
  for (const [i, { from, message }] of said.entries()) {
    if (isClose(message) || talk.entry.done) break
    if (from === 'client') {
      asked = true
      unseen.see(from, message)
      const sent = ids.forServer(message)
      server.send(typeof sent === 'string' ? keyedText(sent) : sent)
      continue
    }
    const type = old.add(message)
    if (said[i + 1]?.from === 'server') continue
    // Answers differ in length, so a turn ends at the same kind of event and not after as many.
    while (fresh.of(type).length < old.of(type).length)
      if (!(await takeOne(patienceMs)) && !waiting()) break
    const deadline = now() + patienceMs
    if (asked && !unseen.readable) while (now() < deadline && (await takeOne(quietMs)));
    for (const [kind, events] of old.byType)
      for (const [n, event] of events.entries()) ids.pair(event, fresh.of(kind)[n])
    if (!asked) greeting = old.all.length
  }
  unseen.end()

  const answers = ({ all }: Events, shown = (message: Message) => message): string =>
    all.slice(greeting).map(shown).join('\n')
  const same = unseen.readable
    ? talk.responses.answers.startsWith(unseen.answers.slice(0, -1))
    : answers(old) === answers(fresh, (message) => ids.forApp(message))
  if (!same) warn(talk)
  return {
    listen(listener) {
      const pass = (message: Message): void => listener(ids.forApp(message))
      for (const message of inbox.splice(0)) pass(message)
      server.listen(pass)
    },
    send: (message) => server.send(ids.forServer(message)),
    drop: () => server.drop(),
    get busy() {
      return server.busy
    },
  }
}

function warn({ session, entry }: Conversation): void {
  session.outcome.warn(
    `${session.name} changed a frame in the middle of the WebSocket ${callName(entry.stored)}. The ` +
      'frames before it were sent again and got other answers, which the app did not see, so the ' +
      `recording joins two conversations. To record it in one piece:  ${recordCommand(session, 'all')}`,
  )
}

/** A server's messages, by what kind of event each is. */
class Events {
  readonly all: Message[] = []
  readonly byType = new Map<string, (Json | undefined)[]>()

  add(message: Message): string {
    const json = jsonOf(message)
    const type = isObject(json) ? JSON.stringify(json.type ?? json.event ?? shape(json)) : ''
    this.all.push(message)
    this.byType.set(type, this.of(type))
    this.of(type).push(json)
    return type
  }

  of(type: string): (Json | undefined)[] {
    return this.byType.get(type) ?? []
  }
}

const shape = (json: object): unknown =>
  Object.entries(json).map(([key, child]) => [key, isObject(child) && Object.keys(child)])
