import { costOf } from '../providers/price.js'
import type { JudgeAnswer } from '../replay/calls/judge.js'
import type { Judge, JudgeFunction, JudgeRequest } from '../replay/options/judge.js'
import { judgeSettings } from '../replay/options/judge-settings.js'
import { askAnthropic } from './anthropic.js'
import { defaultJudge, endpointOf } from './endpoint.js'
import { type Culprit, callFailed, stoppedEarly, unusable } from './failure.js'
import { askOpenAI } from './openai.js'
import { readReply } from './read-reply.js'
import { inSlot } from './slots.js'
import { judgeName, parseSpec } from './spec.js'
import type { VerdictSchema } from './verdict-schema.js'

/** Asks a model or the user's function. Throws unless the verdict is whole and fits the schema. */
export async function askLive(
  request: JudgeRequest,
  schema: VerdictSchema<unknown>,
  judge: Judge = defaultJudge(),
): Promise<JudgeAnswer> {
  if (typeof judge === 'function') return askFunction(judge, request, schema)
  const endpoint = endpointOf(parseSpec(judge))
  const culprit = { name: judgeName(judge), endpoint }
  const ask = endpoint.provider === 'anthropic' ? askAnthropic : askOpenAI
  const reply = await attempt(culprit, endpoint.baseURL, request.signal, (signal) =>
    ask(endpoint, { ...request, signal }),
  )
  if (reply.stopped) throw stoppedEarly(culprit, reply.stopped, reply.text)
  const verdict = verdictIn(reply.text, schema, request, culprit)
  const { usage } = reply
  const model = reply.model || endpoint.model
  const costUsd = usage && costOf({ model, url: endpoint.baseURL, usage }, judgeSettings().prices)
  return { verdict, judge: culprit.name, model, usage, costUsd }
}

/** Runs a call in one of the server's slots, and turns any failure into an error with no key. */
export function attempt<T>(
  culprit: Culprit,
  server: unknown,
  signal: AbortSignal | undefined,
  call: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  return inSlot(server, signal, call).catch((error: unknown) => {
    throw callFailed(culprit, error, signal)
  })
}

async function askFunction(
  judge: JudgeFunction,
  request: JudgeRequest,
  schema: VerdictSchema<unknown>,
): Promise<JudgeAnswer> {
  const culprit = { name: 'custom' }
  const reply = await attempt(culprit, judge, request.signal, async (signal) => {
    const said = await judge({ ...request, signal })
    return typeof said === 'string' ? said : (JSON.stringify(said) ?? '')
  })
  return { verdict: verdictIn(reply, schema, request, culprit), judge: culprit.name }
}

function verdictIn(
  reply: string,
  schema: VerdictSchema<unknown>,
  request: JudgeRequest,
  culprit: Culprit,
): unknown {
  try {
    return readReply(reply, schema, request.prompt)
  } catch (problem) {
    throw unusable(culprit, problem, reply)
  }
}
