import * as priceTable from '@pydantic/genai-prices'
import { costOf, usePriceTable } from '../providers/price.js'
import type { JudgeAnswer } from '../replay/calls/judge.js'
import type { Judge, JudgeFunction, JudgeRequest, ModelChoice } from '../replay/options/judge.js'
import { judgeSettings } from '../replay/options/judge-settings.js'
import type { Spend } from '../run/span.js'
import { type FileField, urlOf } from './attachment.js'
import { fetchedButImages } from './download.js'
import { defaultJudge } from './endpoint.js'
import { type Culprit, callFailed, stoppedEarly, truncated, unusable } from './failure.js'
import { type Completion, type Query, Unsupported } from './models/model.js'
import { refuseUnreadable, sawWhole } from './models/ollama.js'
import { openModel } from './models/open.js'
import { readReply } from './read-reply.js'
import { inSlot } from './slots.js'
import { parseChoice } from './spec.js'
import type { VerdictSchema } from './verdict-schema.js'

type Request = Pick<Query, 'system' | 'prompt' | 'schema' | 'files'> & { signal?: AbortSignal }

/** Asks a model or the user's function. Throws unless the verdict is whole and fits the schema. */
export async function askLive(
  request: Request,
  schema: VerdictSchema<unknown>,
  judge: Judge = defaultJudge(),
): Promise<JudgeAnswer> {
  const { culprit, reply, spend } = await (typeof judge === 'function'
    ? askFunction(judge, request)
    : askModel(judge, request))
  try {
    return { verdict: readReply(reply, schema, request.prompt), judge: culprit.name, ...spend }
  } catch (problem) {
    throw paid(unusable(culprit, problem, reply), spend)
  }
}

/** Runs a call in one of the server's slots, and turns any failure into an error with no key. */
export function attempt<T>(
  culprit: Culprit & { server: unknown },
  signal: AbortSignal | undefined,
  call: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  return inSlot(culprit.server, signal, call).catch((error: unknown) => {
    throw callFailed(culprit, error, signal)
  })
}

/** What a call used and cost. A model that Ollama serves costs only what the user's `prices` say. */
export function spendOf(bill: Completion['bill'], ollama?: boolean): Spend {
  usePriceTable(priceTable)
  const call = ollama ? { ...bill, api: `ollama-${bill.api}` } : bill
  return { model: bill.model, usage: bill.usage, costUsd: costOf(call, judgeSettings().prices) }
}

/** A reply that gave no verdict was still billed, so its error carries what it cost. */
function paid(error: Error, spend: Spend | undefined): Error {
  return Object.defineProperty(error, 'spend', { value: spend })
}

interface Said {
  culprit: Culprit
  reply: string
  spend?: Spend
}

async function askModel(judge: ModelChoice, request: Request): Promise<Said> {
  const choice = parseChoice(judge)
  const model = openModel(choice)
  const { temperature, maxTokens } = choice
  return attempt(model, request.signal, async (signal) => {
    const query = { ...request, temperature, maxTokens, signal }
    if (model.ollama) refuseUnreadable(query)
    const reply = await model.ask(query)
    const ollama = model.ollama || reply.ollama
    if (ollama) {
      refuseUnreadable(query)
      if (!(await sawWhole(model, query, reply))) throw truncated(model, reply.bill.usage)
    }
    const spend = spendOf(reply.bill, ollama)
    if (reply.stopped) throw paid(stoppedEarly(model, reply.stopped, reply.text), spend)
    return { culprit: model, reply: reply.text, spend }
  })
}

async function askFunction(judge: JudgeFunction, { files, ...words }: Request): Promise<Said> {
  const culprit = { name: 'custom', server: judge }
  const reply = await attempt(culprit, words.signal, async (signal) => {
    const loaded = await fetchedButImages(files, signal)
    const urls = (wanted: FileField) => loaded.filter(({ field }) => field === wanted).map(urlOf)
    const request: JudgeRequest = { ...words, images: urls('images'), signal }
    // A function that was written before these fields would judge the text alone, so each must be
    // read. They are not enumerable, since copying the request is no sign of knowing them.
    const unread = new Set(files.map(({ field }) => field).filter((field) => field !== 'images'))
    for (const field of ['audio', 'documents'] as const) {
      const get = (): string[] => {
        unread.delete(field)
        return urls(field)
      }
      Object.defineProperty(request, field, { get })
    }
    const said = await judge(request)
    const [field] = unread
    if (field) {
      throw new Unsupported(
        `never read request.${field}, so its verdict is on the text alone. Take "${field}" from ` +
          'the request by name, and pass it to the model',
      )
    }
    return typeof said === 'string' ? said : (JSON.stringify(said) ?? '')
  })
  return { culprit, reply }
}
