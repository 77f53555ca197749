import type { VerdictSchema } from './verdict-schema.js'

const thinking = /^(?!\s*[{`])[\s\S]*?<\/(?:think|thinking|thought|reasoning)>/i
const unfinishedThinking = /^\s*<(?:think|thinking|thought|reasoning)>/i

/** The one verdict in a model's text, which may be fenced or follow its thinking or some prose. */
export function readReply<T>(reply: string, schema: VerdictSchema<T>, prompt: string): T {
  const answer = reply.replace(thinking, '')
  if (unfinishedThinking.test(answer)) throw new Error('its thinking never ends')
  const objects = objectsIn(answer)
  const keys = schema.json.required as string[]
  const likely = objects.filter(({ value }) => keys.some((key) => key in value))
  const found = likely.length > 0 ? likely : objects
  const verdicts = found.map(({ value, repeated }) => {
    if (repeated) throw new Error(`it gives "${repeated}" twice`)
    return schema.read(value, '')
  })
  const [first] = found
  if (!first) throw new Error(answer.trim() ? 'it holds no JSON object' : 'it is empty')
  if (new Set(verdicts.map(withoutReasons)).size > 1) {
    throw new Error('it holds two verdicts that disagree')
  }
  const rest = found.reduce((text, { source }) => text.replace(source, ''), answer)
  const decisive = keys.filter((key) => key !== 'reason').join('|')
  if (decisive && new RegExp(`[{,]\\s*["']?(?:${decisive})["']?\\s*:`).test(rest)) {
    throw new Error('it holds a second verdict, which is not valid JSON')
  }
  const inProse = answer.replace(first.source, '').replace(/```\w*|\s/g, '') !== ''
  const judged = inProse ? squeezed(prompt) : ''
  // Field by field, since a model may quote them in another order.
  const quoted = ({ source, value }: Found): boolean =>
    judged.includes(squeezed(source)) ||
    Object.entries(value).every(([key, field]) =>
      judged.includes(squeezed(`"${key}":${JSON.stringify(field)}`)),
    )
  if (inProse && found.every(quoted)) {
    throw new Error('its only verdict is quoted from the text being judged')
  }
  return verdicts[0] as T
}

const squeezed = (text: string): string => text.replace(/[\s\\]/g, '')

function withoutReasons(verdict: unknown): string {
  return JSON.stringify(verdict, (key, value: unknown) => (key === 'reason' ? undefined : value))
}

interface Found {
  source: string
  value: object
  /** A key that one object has twice; `JSON.parse` would keep the last in silence. */
  repeated?: string
}

function objectsIn(text: string): Found[] {
  const found: Found[] = []
  const opening = /\{\s*["}]/g
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const object = objectAt(text, match.index)
    if (!object) continue
    found.push(object)
    opening.lastIndex = match.index + object.source.length
  }
  return found
}

function objectAt(text: string, start: number): Found | undefined {
  const tokens = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]/gs
  tokens.lastIndex = start
  const open: Set<string>[] = []
  let repeated: string | undefined
  try {
    for (let token = tokens.exec(text); token; token = tokens.exec(text)) {
      if (token[0] === '{') open.push(new Set())
      else if (token[0] === '}') open.pop()
      else if (token[2]) {
        const key = JSON.parse(token[1] as string) as string
        if (open.at(-1)?.has(key)) repeated = key
        open.at(-1)?.add(key)
      }
      if (open.length > 0) continue
      const source = text.slice(start, tokens.lastIndex)
      return { source, value: JSON.parse(source) as object, repeated }
    }
  } catch {
    // Braces in prose.
  }
  return undefined
}
