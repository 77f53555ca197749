import * as z from 'zod/mini'
import { parseOptions } from '../../run/options.js'
import { warn } from '../../run/warn.js'
import { judgesOnly } from '../otel/calls.js'
import type { PriceOptions } from '../otel/priced.js'
import { reportSkipped, type SkipOptions, type SkippedTrace } from '../otel/skipped.js'
import type { Trace } from '../otel/trace.js'
import { type Fields, fieldsOf, numberOf, stringOf } from '../otel/values.js'
import { type Api, batches } from './api.js'
import { traceFrom } from './observations.js'

export interface TraceFilter {
  name?: string
  /** A trace must have all of them. */
  tags?: readonly string[]
  /** Started at or after this: a Date, or ISO 8601. */
  from?: Date | string
  /** Started before this. */
  to?: Date | string
  userId?: string
  sessionId?: string
  environment?: string
  /** The most traces to pull. Default 100. */
  limit?: number
}

const defaultLimit = 100
const everything = 'core,basic,io,metadata,model,usage,trace_context'

/** Finds root observations that match, then pulls each one's whole trace and its scores. */
export async function pullTraces(
  api: Api,
  filter: TraceFilter | undefined,
  pricing: PriceOptions & SkipOptions,
): Promise<Trace[]> {
  const roots = await rootsOf(api, parseOptions('traces', filterSchema(), filter))
  const traces: Trace[] = []
  for (const batch of batches([...roots.keys()], 50)) {
    const observations = await observationsOf(api, batch, everything)
    const scores = await scoresOf(api, batch)
    for (const id of batch) {
      const own = observations.filter(({ traceId }) => traceId === id)
      if (own.some((one) => one.id === roots.get(id)))
        traces.push(traceFrom(id, own, scores.get(id) ?? {}, pricing))
    }
  }
  for (const { id } of traces) roots.delete(id)
  const reason = 'Langfuse listed them, and then did not give them whole. Try again.'
  const skipped: SkippedTrace[] = [...roots.keys()].map((id) => ({ id, reason }))
  const kept = traces.filter((trace) => {
    const why = judgesOnly(trace)
    if (why) skipped.push({ id: trace.id, name: trace.name, reason: why })
    return !why
  })
  reportSkipped('Langfuse', skipped, kept.length, pricing)
  return kept
}

/** The id of each matching trace's root observation, by trace. */
async function rootsOf(api: Api, { limit, ...rest }: TraceFilter): Promise<Map<string, unknown>> {
  const roots = new Map<string, unknown>()
  const query = { fields: 'core', filter: JSON.stringify(conditions(rest)) }
  // One more than the default, to see whether that cuts the list short.
  const pageSize = Math.min(limit ?? defaultLimit + 1, 1000)
  for await (const { id, traceId } of api.list('v2/observations', query, [pageSize])) {
    if (typeof traceId !== 'string' || roots.has(traceId)) continue
    if (limit === undefined && roots.size === defaultLimit) {
      warn(
        `Langfuse: more than ${defaultLimit} traces match, and the rest were left out. Set limit: a number, or Infinity for all.`,
      )
      break
    }
    if (roots.set(traceId, id).size === limit) break
  }
  if (roots.size === 0)
    warn('Langfuse: no trace matches. Check the filter, and the project of the keys.')
  return roots
}

function filterSchema() {
  const text = z.optional(z.string().check(z.minLength(1)))
  const isTime = (value: unknown): boolean =>
    (value instanceof Date || /^\d{4}-\d\d-\d\d($|T.*(Z|[+-]\d\d:?\d\d)$)/.test(String(value))) &&
    !Number.isNaN(new Date(value as string).getTime()) &&
    (value instanceof Date || z.iso.date().safeParse(String(value).slice(0, 10)).success)
  const time = z.optional(
    z.custom<Date | string>(isTime, "expected a Date, '2026-01-31' or '2026-01-31T09:00:00Z'"),
  )
  return z.strictObject({
    name: text,
    tags: z.optional(z.array(z.string())),
    from: time,
    to: time,
    userId: text,
    sessionId: text,
    environment: text,
    limit: z.optional(z.union([z.int().check(z.gte(1)), z.literal(Infinity)])),
  })
}

// All in `filter`: where it is present, Langfuse lets it override the plain query parameters.
function conditions({ name, tags, from, to, userId, sessionId, environment }: TraceFilter) {
  const iso = (time?: Date | string) => time && new Date(time).toISOString()
  const equal = Object.entries({ traceName: name, userId, sessionId, environment })
  return [
    { type: 'boolean', column: 'isRootObservation', operator: '=', value: true },
    ...equal.map(([column, value]) => ({ type: 'string', column, operator: '=', value })),
    {
      type: 'arrayOptions',
      column: 'traceTags',
      operator: 'all of',
      value: tags?.length ? tags : undefined,
    },
    { type: 'datetime', column: 'startTime', operator: '>=', value: iso(from) },
    { type: 'datetime', column: 'startTime', operator: '<', value: iso(to) },
  ].filter(({ value }) => value !== undefined)
}

export async function observationsOf(
  api: Api,
  traceIds: string[],
  fields: string,
): Promise<Fields[]> {
  const filter = JSON.stringify([
    { type: 'stringOptions', column: 'traceId', operator: 'any of', value: traceIds },
  ])
  const found = new Map<string, Fields>()
  // With their prompts, a few hundred observations fill the 5 MB that a reply may hold.
  const pageSizes = fields.includes('io') ? [100, 20, 4, 1] : [500]
  for await (const one of api.list('v2/observations', { fields, filter }, pageSizes)) {
    found.set(`${one.traceId} ${one.id}`, one)
  }
  return [...found.values()]
}

/** The latest number or boolean of each name, by trace, unless a later scoring gave none. */
async function scoresOf(
  api: Api,
  traceIds: string[],
): Promise<Map<string, Record<string, number>>> {
  const all: Fields[] = []
  const query = { traceId: traceIds.join(','), fields: 'subject' }
  for await (const score of api.list('v3/scores', query, [100])) all.push(score)
  const time = ({ timestamp }: Fields): number => Date.parse(String(timestamp))
  const scores = new Map<string, Record<string, number>>()
  const outdated: [traceId: string, metric: string][] = []
  for (const { name, value, subject } of all.sort((a, b) => time(a) - time(b))) {
    const traceId = stringOf(fieldsOf(subject).traceId ?? fieldsOf(subject).id)
    const number = typeof value === 'string' ? undefined : numberOf(Number(value ?? Number.NaN))
    if (traceId && number !== undefined)
      scores.set(traceId, { ...scores.get(traceId), [String(name)]: number })
    const metric = /^(.*)\.status$/s.exec(String(name))?.[1]
    if (traceId && metric !== undefined && (value === 'errored' || value === 'skipped'))
      outdated.push([traceId, metric])
  }
  for (const [traceId, metric] of outdated) delete scores.get(traceId)?.[metric]
  return scores
}
