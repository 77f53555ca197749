// What a tool now tells the model for the same arguments, whether or not the tool is recorded.
import type { Json } from '../../cassette/format/json.js'
import type { Message, ToolCall } from '../../run/span.js'
import type { Hunk } from './edit.js'
import { lineHunks, valueText } from './stage-edits.js'
import type { ModelCall } from './stages.js'
import { steady } from './steady.js'

export interface ResultEdit {
  tool: string
  hunks: Hunk[]
}

/** For each tool, the first call that both sides made and that got another result. */
export function resultEdits(before: ModelCall[], after: ModelCall[]): ResultEdit[] {
  const old = resultsIn(before)
  const edits = new Map<string, Hunk[]>()
  for (const [call, { tool, text }] of old.size > 0 ? resultsIn(after) : []) {
    const was = old.get(call)?.text
    if (was === undefined || text === undefined || edits.has(tool)) continue
    const hunks = lineHunks(was, text, false)
      .filter(({ removed, added }) => steady(removed.join('\n')) !== steady(added.join('\n')))
      .map((hunk) => withoutOldData(hunk, text))
    if (hunks.length > 0) edits.set(tool, hunks)
  }
  return [...edits].map(([tool, hunks]) => ({ tool, hunks }))
}

const field = /^\S+: /
const plainValue = /^(?:-?\d{1,6}(?:\.\d+)?|true|false|null)$/

/** A branch may be taking a secret or personal data out of the result, so old words that are gone are not repeated. */
function withoutOldData(hunk: Hunk, now: string): Hunk {
  const words = new Set(now.split(/\s+/))
  const plainFields = new Set(
    now.split('\n').flatMap((line) => {
      const [name, value] = partsOf(line)
      return plainValue.test(value) ? name : []
    }),
  )
  const removed = hunk.removed.map((line) => {
    const [name, value] = partsOf(line)
    if (name && plainFields.has(name) && plainValue.test(value)) return line
    const kept = value.replace(/\S+/g, (word) => (words.has(word) ? word : '…'))
    return name + kept.replace(/…(?:\s+…)+/g, '…')
  })
  return { ...hunk, removed }
}

function partsOf(line: string): [name: string, value: string] {
  const name = field.exec(line)?.[0] ?? ''
  return [name, line.slice(name.length)]
}

/** By each call's name and arguments. It has no text if a model wrote it, as a nested agent's answer. */
function resultsIn(calls: ModelCall[]): Map<string, { tool: string; text?: string }> {
  const results = new Map<string, { tool: string; text?: string }>()
  const replies: string[] = []
  let asked: ToolCall[] = []
  for (const { span } of calls) {
    for (const [{ name, args }, content] of lastResults(span.messages ?? [], asked)) {
      const call = `${name} ${valueText(args as Json)}`
      const text = fieldsOf(content)
      const written = replies.some((reply) => text.includes(reply))
      if (!results.has(call)) results.set(call, { tool: name, text: written ? undefined : text })
    }
    asked = span.toolCalls ?? []
    const reply = fieldsOf(span.text ?? '').trim()
    if (reply.length >= 10) replies.push(reply)
  }
  return results
}

/** A request that names an earlier reply by its id does not repeat the calls that it `asked` for. */
function lastResults(messages: Message[], asked: ToolCall[]): [ToolCall, string][] {
  const turn = messages.findLastIndex(({ role }) => role === 'assistant')
  const calls = turn < 0 ? asked : (messages[turn]?.toolCalls ?? [])
  const results = messages.slice(turn + 1).filter(({ role }) => role === 'tool')
  if (results.length !== calls.length) return []
  return results.map(({ content }, i) => [calls[i] as ToolCall, content])
}

function fieldsOf(content: string): string {
  try {
    return valueText(JSON.parse(content))
  } catch {
    return content.replaceAll('\r\n', '\n')
  }
}
