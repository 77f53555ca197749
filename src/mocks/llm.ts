import { types } from 'node:util'
import { loadRun } from '../cassette/to-run.js'
import { readPrompt } from '../providers/read.js'
import { refusalOf } from '../replay/calls/http/response.js'
import type { MockedRequest } from '../replay/session/mocks.js'
import { FrozenEvalError } from '../run/error.js'
import { clip } from '../run/printable.js'
import type { Message, ToolDefinition } from '../run/span.js'
import { checkedReply, type ScriptedReply } from './reply.js'
import { Script } from './script.js'
import { mockedSession } from './session.js'

/** A request that reached the mock. */
export interface MockCall {
  api: string
  model?: string
  /** The last message's text. */
  text: string
  messages: Message[]
  tools: ToolDefinition[]
  /** The request's JSON, as the SDK sent it. */
  body: unknown
}

type Answer = string | ScriptedReply
export type MockReply = Answer | ((call: MockCall) => Answer | Promise<Answer>)
type Match = string | RegExp | ((call: MockCall) => boolean)

export interface MockLLM {
  /**
   * `match` is a part of the last message, a pattern for it, a function, or `'*'`. The first rule
   * that matches answers. A lone reply repeats; several are given in turn, and then run out.
   */
  on(match: Match, ...replies: MockReply[]): MockLLM
  /** Adds a rule for each last message in a cassette, with the replies it got. */
  fromCassette(path: string | URL): MockLLM
  readonly calls: readonly MockCall[]
}

const spoken = ['openai-chat', 'openai-responses', 'anthropic-messages', 'gemini', 'ai-gateway']

/** Answers this test's model calls on the wire, so that the real SDKs work and nothing is sent. */
export function mockLLM(): MockLLM {
  const session = mockedSession('mockLLM')
  const rules: { match: Match; script: Script<MockReply> }[] = []
  const calls: MockCall[] = []
  // A later mock is asked first, and the earliest has nobody to pass a call on to.
  const last = session.mocks.llm.length === 0

  const answer = (
    request: MockedRequest,
  ): ((signal?: AbortSignal) => Promise<Response>) | undefined => {
    const { api = 'an unknown format', url } = request
    if (!spoken.includes(api)) {
      if (
        !last ||
        (session.file && !['bedrock-converse', 'ollama', 'openai-completions'].includes(api))
      )
        return undefined
      throw session.miss(
        `mockLLM cannot answer ${new URL(url).pathname} (${api}). It speaks ${spoken.join(', ')}. Record this call with withCassette().`,
      )
    }
    const { model, messages = [], tools = [] } = readPrompt(api, request)
    const call = { api, model, text: lastText(messages), messages, tools, body: request.json }
    const matching = rules.filter(({ match }) => matches(match, call))
    // Tools that were called side by side are answered together, and only one result can be last.
    if (matching.length === 0) {
      const others = lastTexts(messages).map((text) => ({ ...call, text }))
      const isAbout = (match: Match): boolean =>
        typeof match !== 'function' && others.some((one) => matches(match, one))
      matching.push(...rules.filter(({ match }) => isAbout(match)))
    }
    const rule = matching.find(({ script }) => !script.spent)
    if (!rule && !last) return undefined
    calls.push(call)
    if (rule) return (signal) => respond(rule.script.next(), call, { ...request, signal })
    const why = matching[0]
      ? `The ${matching[0].script.answers.length} replies of the rule that matches are used up`
      : 'No rule matches it'
    throw session.miss(
      `mockLLM has no reply for call ${calls.length}, whose last message is ${JSON.stringify(clip(call.text, 300))}. ${why}. Add one with .on(match, reply).`,
    )
  }

  const respond = async (
    given: MockReply,
    call: MockCall,
    request: MockedRequest,
  ): Promise<Response> => {
    const number = session.log.entries.length
    let reply: ScriptedReply
    try {
      reply = checkedReply(typeof given === 'function' ? await given(call) : given)
    } catch (error) {
      return refusalOf(session.fail(error instanceof Error ? error : new Error(String(error))))
    }
    const { responseFor } = await import('./wire/respond.js')
    return responseFor({ ...reply, model: reply.model ?? call.model }, request, number)
  }

  session.mocks = { ...session.mocks, llm: [answer, ...session.mocks.llm] }
  const mock: MockLLM = {
    calls,
    on(match, ...replies) {
      if (
        replies.length === 0 ||
        !(typeof match === 'string' || typeof match === 'function' || types.isRegExp(match))
      ) {
        throw new FrozenEvalError(
          'usage',
          "mockLLM().on takes a match and at least one reply: .on('*', 'Hello').",
        )
      }
      for (const reply of replies) if (typeof reply !== 'function') checkedReply(reply)
      rules.push({ match, script: new Script(replies) })
      return mock
    },
    fromCassette(path) {
      const replies = new Map<string, ScriptedReply[]>()
      for (const call of loadRun(path).llmCalls) {
        const { messages, text, toolCalls, usage, model, error } = call
        // The usual endings are left to the mock, whose provider may name them otherwise.
        const usual = /^(?:stop|end_turn|completed|tool[_-]calls|tool_use)$/i
        const finishReason = call.finishReason?.replace(usual, '') || undefined
        if (!messages || error) continue
        const asked = questionOf(messages)
        replies.set(asked, [
          ...(replies.get(asked) ?? []),
          { text, toolCalls, usage, model, finishReason },
        ])
      }
      if (replies.size === 0)
        throw new FrozenEvalError('usage', `mockLLM: ${path} holds no model reply.`)
      for (const [asked, all] of replies)
        mock.on(({ messages }) => questionOf(messages) === asked, ...all)
      return mock
    },
  }
  return mock
}

function lastText(messages: Message[]): string {
  return messages.at(-1)?.content ?? ''
}

/** The last message's text, with those of the tool results that came with it. */
function lastTexts(messages: Message[]): string[] {
  const from = messages.findLastIndex(({ role }) => role !== 'tool') + 1
  return from < messages.length
    ? messages.slice(from).map(({ content }) => content)
    : [lastText(messages)]
}

const questionOf = (messages: Message[]): string => JSON.stringify(lastTexts(messages).sort())

function matches(match: Match, call: MockCall): boolean {
  if (typeof match === 'function') return match(call)
  if (typeof match !== 'string') return call.text.search(match) >= 0
  return match === '*' || call.text.includes(match)
}
