import { withLastAnswer } from '../../../run/last-answer.js'
import type { Outgoing } from './outgoing.js'

interface Service {
  path: RegExp
  /** Where an app's own API could have the same path: what else shows that it is this service. */
  shows?(request: Outgoing): boolean
  /** What its client takes for success. Default `{}`. */
  answer?(request: Outgoing): Response
}

const header = (request: Outgoing, name: string): string => request.headers().get(name) ?? ''
const at =
  (host: RegExp) =>
  ({ url }: Outgoing): boolean =>
    host.test(url.hostname)
const isProtobuf = (request: Outgoing): boolean => /protobuf/.test(header(request, 'content-type'))
const start = ({ body = '' }: Outgoing): string => Buffer.from(body.slice(0, 40)).toString()
const isLangSmith = (request: Outgoing): boolean =>
  at(/(?:^|\.)smith\.langchain\.com$/)(request) || /^langsmith/.test(header(request, 'user-agent'))

const services: Service[] = [
  // The OpenAI Agents SDK.
  { path: /\/v1\/traces\/ingest$/ },
  // OTLP, which most vendors take too.
  {
    path: /\/v1\/(?:traces|logs|metrics)$/,
    shows: (request) =>
      isProtobuf(request) ||
      /OTLP/.test(header(request, 'user-agent')) ||
      /^\{\s*"resource(?:Spans|Logs|Metrics)"/.test(start(request)),
    answer: (request) => (isProtobuf(request) ? new Response(null) : Response.json({})),
  },
  {
    path: /^\/opentelemetry\.proto\.collector\./,
    answer: () =>
      new Response(new Uint8Array(5), {
        headers: { 'content-type': 'application/grpc', 'grpc-status': '0' },
      }),
  },
  { path: /\/(?:runs(?:\/(?:batch|multipart|[0-9a-f-]{36}))?|feedback)$/, shows: isLangSmith },
  // Langfuse.
  {
    path: /\/api\/public\/(?:ingestion|scores|media(?:\/[\w-]+)?)$/,
    answer: () => Response.json({ successes: [], errors: [] }),
  },
  // Mastra's cloud.
  { path: /\/ai\/(?:spans|logs|metrics|scores|feedback)\/publish$/ },
  // Sentry.
  { path: /^\/api\/\d+\/envelope\/$/ },
  { path: /^\/logs3?$/, shows: at(/(?:^|\.)braintrust(?:data)?\.(?:dev|com)$/) },
  { path: /^\/(?:batch|capture|i\/v0\/\w+)\/?$/, shows: at(/(?:^|\.)posthog\.com$/) },
  { path: /\/api\/(?:v2\/llmobs|intake\/llm-obs\/.+)$/ },
  { path: /\/v1\/log$/, shows: at(/(?:^|\.)(?:helicone|hconeai)\.(?:ai|com)$/) },
]

// LangSmith's client asks what the server can take before its first upload.
const probe = /\/info$/

const anyService = new RegExp(services.map(({ path }) => path.source).join('|'))

/** Whether a request to this path could be a tracing upload. `tracingAnswer` decides. */
export const isTracingPath: (path: string) => boolean = withLastAnswer(
  (path) => probe.test(path) || anyService.test(path),
)

/** What the service would say to this upload of traces; `undefined` for any other request. */
export function tracingAnswer(request: Outgoing): Response | undefined {
  const { method, url } = request
  if (!isTracingPath(url.pathname)) return undefined
  if (method === 'GET')
    return probe.test(url.pathname) && isLangSmith(request) ? Response.json({}) : undefined
  const service = services.find(
    ({ path, shows }) => path.test(url.pathname) && (shows?.(request) ?? true),
  )
  return service && (service.answer?.(request) ?? Response.json({}))
}
