import { isObject } from './json.js'

// A sound file passes these without the schema being built or run, which took a third of a replay's
// own time. Whatever fails them goes to the schema, which alone refuses and says why.

type Check = (value: unknown) => boolean

const any: Check = () => true
const text: Check = (value) => typeof value === 'string'
const flag: Check = (value) => typeof value === 'boolean'
const between =
  (min: number, max: number): Check =>
  (value) =>
    typeof value === 'number' && value >= min && value <= max
const whole =
  (min: number, max = Number.MAX_SAFE_INTEGER): Check =>
  (value) =>
    Number.isInteger(value) && between(min, max)(value)
const amount = between(0, Number.MAX_VALUE)
const matching =
  (pattern: RegExp): Check =>
  (value) =>
    typeof value === 'string' && pattern.test(value)
const orNull =
  (check: Check): Check =>
  (value) =>
    value === null || check(value)
const list =
  (item: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(item)
const table =
  (name: Check, item: Check): Check =>
  (value) =>
    isObject(value) && Object.keys(value).every((key) => name(key) && item(value[key]))

function object(required: Record<string, Check>, optional: Record<string, Check> = {}): Check {
  const checks = new Map(Object.entries({ ...required, ...optional }))
  const needed = Object.keys(required)
  return (value) => {
    if (!isObject(value)) return false
    for (const key in value) if (!checks.get(key)?.(value[key])) return false
    for (const key of needed) if (!(key in value)) return false
    return true
  }
}

const parent = whole(1)
const headers = table(matching(/^[\w-]+$/), text)
const layout = object(
  {},
  {
    indent: matching(/^[ \t]{1,10}$/),
    spaced: flag,
    escape: matching(/^(?:ascii|html)$/),
    pad: whole(0, 1000),
    end: text,
  },
)
const event = object({ data: any }, { event: text, headers, layout })
const events = list((value) => text(value) || event(value))
const usage = object(
  {},
  { inputTokens: amount, outputTokens: amount, cachedInputTokens: amount, reasoningTokens: amount },
)

const spans = [
  object(
    {
      kind: matching(/^(?:llm|http)$/),
      request: object({ method: text, url: matching(/^https?:\/\/[^\s/?#]/) }, { json: any, text }),
      response: object(
        { status: whole(200, 599) },
        {
          headers,
          json: any,
          layout,
          text,
          framing: matching(/^(?:sse|sse-crlf|lines|aws)$/),
          events,
        },
      ),
    },
    { api: text, parent, costUsd: amount },
  ),
  object(
    { kind: matching(/^tool$/), name: text, args: Array.isArray },
    { parent, sync: flag, result: any },
  ),
  object(
    { kind: matching(/^judge$/), name: text, subject: any, verdict: any, judge: text },
    { parent, options: any, rubric: text, model: text, usage, costUsd: amount },
  ),
  object({ kind: matching(/^(?:step|llm|tool)$/), name: text, note: isObject }, { parent }),
]

export const isUsualSpan: Check = (value) => spans.some((check) => check(value))

export const isUsualHead: Check = object(
  { format: text, version: whole(1, 1), spans: Array.isArray },
  {
    test: text,
    testFile: text,
    row: text,
    about: text,
    input: any,
    output: any,
    metadata: any,
    scores: table(text, between(0, 1)),
    timeline: object({
      started: list(whole(0)),
      finished: list(whole(0)),
      durationMs: list(orNull(amount)),
      recordedAt: list(orNull(text)),
    }),
  },
)
