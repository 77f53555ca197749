import { fields, text } from '../../providers/fields.js'

/** One speaker's turn: its words, its time, or both. */
export interface Turn {
  speaker: string
  text?: string
  start?: number
  end?: number
}

/** From a list of turns, a reply that holds one, or lines of "Name: words". */
export function turnsIn(data: unknown): Turn[] | undefined {
  const { turns, segments = turns, utterances = segments } = fields(data)
  const list = utterances ?? data
  const found =
    typeof list === 'string' ? turnsInText(list) : Array.isArray(list) ? list.map(turnOf) : []
  return found.length > 0 && found.every((turn) => turn !== undefined) ? found : undefined
}

function turnOf(item: unknown): Turn | undefined {
  const { speaker, start, end, transcript, text: words = transcript } = fields(item)
  if (typeof speaker !== 'string' && typeof speaker !== 'number') return undefined
  const timed = typeof start === 'number' && typeof end === 'number' && start <= end
  if (!timed && text(words) === undefined) return undefined
  return { speaker: String(speaker).trim(), text: text(words), ...(timed && { start, end }) }
}

// A time stamp, a name of up to three words, which may be bold, and a colon.
const opening =
  /^\s*(?:[[(]?\d+:\d[\d:.,]*(?:\s*-+>?\s*[\d:.,]+)?[\])]?\s*)?[*[]*([^\s:：*[\]]+(?: [^\s:：*[\]]+){0,2})[*\]]*(?::\**(?=\s|$)|：)/

function turnsInText(transcript: string): Turn[] {
  const turns: Turn[] = []
  for (const line of transcript.split('\n')) {
    const [head, speaker] = opening.exec(line.slice(0, 80)) ?? []
    const last = turns.at(-1)
    if (head && speaker) turns.push({ speaker: speaker.trim(), text: line.slice(head.length) })
    else if (last) last.text += ` ${line}`
  }
  return turns
}
