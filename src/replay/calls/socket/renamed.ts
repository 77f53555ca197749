import { parseJson, printJson } from '../../../cassette/format/exact-json.js'
import { type Json, mapStrings } from '../../../cassette/format/json.js'
import { anyMark } from '../../../cassette/secrets/marks.js'
import { type Message, textOf } from '../../../cassette/socket/frames.js'

export function jsonOf(message: Message): Json | undefined {
  const text = textOf(message)
  return text === undefined ? undefined : parseJson(text, 'A WebSocket frame')
}

/** The ids that the app knows from a recording, and those that the real server gave the same things. */
export class Renamed {
  private readonly fresh = new Map<string, string>()
  private readonly known = new Map<string, string>()

  /** Learns from two events that stand for each other. */
  pair(old: Json | undefined, now: Json | undefined, key = ''): void {
    if (typeof old === 'string' && typeof now === 'string') {
      const isId = /(?:^|_)id$|[a-z]I[dD]$/.test(key) || anyMark.test(old)
      if (!isId || old === now || !old || !now || this.fresh.has(old)) return
      this.fresh.set(old, now)
      this.known.set(now, old)
    } else if (old && now && typeof old === 'object' && typeof now === 'object') {
      for (const [name, child] of Object.entries(old))
        this.pair(child, Reflect.get(now, name), name)
    }
  }

  forServer(message: Message): Message {
    return swapped(message, this.fresh)
  }

  forApp(message: Message): Message {
    return swapped(message, this.known)
  }
}

function swapped(message: Message, ids: Map<string, string>): Message {
  const json = ids.size > 0 ? jsonOf(message) : undefined
  const next = json === undefined ? json : mapStrings(json, (text) => ids.get(text) ?? text)
  if (next === json) return message
  const text = printJson(next as Json)
  return typeof message === 'string' ? text : Buffer.from(text)
}
