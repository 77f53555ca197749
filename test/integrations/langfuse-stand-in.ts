// A Langfuse project in memory, written from the types of @langfuse/client 6.1.
import { serve } from '../support/server.js'

const keys = { publicKey: 'pk-lf-test', secretKey: 'sk-lf-0b6e1c52-77aa-4f0e-9d31-5c2f8a41e7b9' }
const core = ['id', 'traceId', 'startTime', 'endTime', 'parentObservationId', 'type']
const groups = {
  basic: ['name', 'level', 'statusMessage', 'environment', 'userId', 'sessionId'],
  io: ['input', 'output'],
  metadata: ['metadata'],
  model: ['model'],
  usage: ['usageDetails', 'costDetails', 'totalCost'],
  trace_context: ['tags', 'release', 'traceName'],
  core,
}
const operators = {
  'boolean =': (actual, value) => actual === value,
  'string =': (actual, value) => actual === value,
  'stringOptions any of': (actual, value) => value.includes(actual),
  'arrayOptions all of': (actual = [], value) => value.every((one) => actual.includes(one)),
  'datetime >=': (actual, value) => new Date(actual) >= new Date(value),
  'datetime <': (actual, value) => new Date(actual) < new Date(value),
}

/** Pages hold two items, and every second one is empty. */
function byCursor(items, { cursor }) {
  const page = cursor ? Number(atob(cursor)) : 0
  const data = page % 2 ? [] : items.slice(page, page + 2)
  return { data, meta: page + 1 < items.length ? { cursor: btoa(`${page + 1}`) } : {} }
}

function observationFrom(span) {
  const text = (name) => span.attributes.find(({ key }) => key === name)?.value.stringValue
  return {
    id: span.spanId,
    traceId: span.traceId,
    type: 'SPAN',
    startTime: new Date(Number(BigInt(span.startTimeUnixNano) / 1_000_000n)).toISOString(),
    output: text('langfuse.observation.output'),
    experiment: text('langfuse.experiment.name'),
  }
}

/** `intercept(request, res)` may answer first, by returning anything but `undefined`. */
export async function standIn({ observations = [], items = [], intercept = () => {} } = {}) {
  const scores = new Map()
  const routes = {
    'GET v2/observations'(query) {
      const matches = (one) => {
        const row = { ...one, traceTags: one.tags, isRootObservation: !one.parentObservationId }
        return JSON.parse(query.filter).every(({ type, column, operator, value }) =>
          operators[`${type} ${operator}`](row[column], value),
        )
      }
      const fields = [...core, ...query.fields.split(',').flatMap((group) => groups[group])]
      const rows = observations
        .filter(matches)
        .sort((a, b) => b.startTime.localeCompare(a.startTime))
        .map((one) => Object.fromEntries(fields.map((key) => [key, one[key] ?? null])))
      return byCursor(rows, query)
    },
    'GET v3/scores'(query) {
      const rows = [...scores.values()]
        .filter(({ traceId }) => query.traceId.split(',').includes(traceId))
        .map(({ traceId, ...score }) => ({ ...score, subject: { kind: 'trace', id: traceId } }))
      return byCursor(rows, query)
    },
    'GET dataset-items'({ datasetName, page = 1 }) {
      const rows = items.filter((item) => item.datasetName === datasetName)
      const meta = { page: Number(page), totalPages: Math.ceil(rows.length / 2) }
      return { data: rows.slice(page * 2 - 2, page * 2), meta }
    },
    'POST scores'(_, list, res) {
      for (const score of list) scores.set(`${score.id} ${score.timestamp ?? scores.size}`, score)
      res.statusCode = 202
      return { message: 'Accepted' }
    },
    'POST otel/v1/traces'(_, { resourceSpans }) {
      observations.push(...resourceSpans[0].scopeSpans[0].spans.map(observationFrom))
      return {}
    },
  }
  const server = await serve((request, res) => {
    const early = intercept(request, res)
    if (early !== undefined) return early
    const { authorization } = request.headers
    if (authorization !== `Basic ${btoa(`${keys.publicKey}:${keys.secretKey}`)}`) {
      res.statusCode = 401
      return { message: `Invalid credentials: ${authorization}` }
    }
    const { pathname, searchParams } = new URL(request.url, server.url)
    const route = routes[`${request.method} ${pathname.replace('/api/public/', '')}`]
    if (!route) return res.writeHead(404).end()
    return route(Object.fromEntries(searchParams), request.json, res)
  })
  const connection = { baseUrl: server.url, ...keys }
  return { ...server, connection, observations, scores: () => [...scores.values()] }
}
