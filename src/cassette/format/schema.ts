import * as z from 'zod/mini'
import { optional, strictObject, string, unknown } from 'zod/mini'

export const formatVersion = 2

/** The file, once its `@` markers are read. Built on first use. */
export function cassetteSchema() {
  const text = optional(string())
  const flag = optional(z.boolean())
  const data = optional(unknown())
  const amount = optional(z.number().check(z.gte(0)))
  const count = z.int().check(z.gte(0))
  const headers = optional(z.record(string().check(z.regex(/^[\w!#$%&'*+.^`|~:-]+$/)), string()))
  const parent = optional(z.int().check(z.gte(1)))
  const made = optional(z.record(string().check(z.regex(/./)), string()))
  const url = string().check(z.regex(/^(?:http|ws)s?:\/\/[^\s/?#]/))
  const layout = optional(
    strictObject({
      indent: optional(string().check(z.regex(/^[ \t]{1,10}$/))),
      spaced: flag,
      escape: optional(z.enum(['ascii', 'html'])),
      pad: optional(count.check(z.lte(1000))),
      end: text,
    }),
  )
  const failedWhole = optional(
    strictObject({
      scores: optional(z.record(string(), z.number().check(z.gte(0), z.lte(1)))),
      assertion: flag,
    }),
  )
  const exchange = strictObject({
    kind: z.enum(['llm', 'http']),
    api: text,
    parent,
    request: strictObject({
      method: string(),
      url,
      headers,
      json: data,
      text,
      form: optional(z.array(z.tuple([string(), string()]))),
      parts: optional(
        z.array(
          strictObject({
            name: string(),
            filename: text,
            type: text,
            value: z.union([string(), z.array(unknown())]),
          }),
        ),
      ),
      digest: text,
    }),
    headersUnknown: flag,
    made,
    response: optional(
      strictObject({
        status: z.int().check(z.gte(101), z.lte(599)),
        statusText: text,
        headers,
        cookies: optional(z.array(string())),
        trailers: headers,
        url: optional(url),
        json: data,
        layout,
        text,
        base64: text,
        framing: optional(z.enum(['sse', 'sse-crlf', 'lines', 'aws'])),
        events: optional(
          z.array(
            z.union([strictObject({ event: text, headers, data: unknown(), layout }), string()]),
          ),
        ),
      }),
    ),
    frames: optional(
      z.array(
        strictObject({
          from: z.enum(['client', 'server']),
          binary: flag,
          json: data,
          layout,
          text,
          bytes: optional(count),
          media: optional(z.record(string(), count)),
          digest: text,
          close: optional(
            strictObject({ code: z.int().check(z.gte(1000), z.lte(4999)), reason: text }),
          ),
          made,
          waitMs: amount,
        }),
      ),
    ),
    media: text,
    abandoned: flag,
    failedWhole,
    outdated: flag,
    error: optional(strictObject({ message: string(), code: text })),
    costUsd: amount,
  })
  const tool = strictObject({
    kind: z.literal('tool'),
    name: string(),
    parent,
    args: z.array(unknown()),
    context: optional(strictObject({ resume: data, server: text })),
    made,
    sync: flag,
    streams: optional(z.enum(['iterator', 'async-iterator', 'readable'])),
    yields: optional(z.array(unknown())),
    result: data,
    thrown: data,
    abandoned: flag,
    failedWhole,
    outdated: flag,
  })
  const verdict = strictObject({
    kind: z.literal('judge'),
    name: string(),
    parent,
    options: data,
    subject: unknown(),
    made,
    verdict: unknown(),
    judge: string(),
    rubric: text,
    model: text,
    usage: optional(
      strictObject({
        inputTokens: amount,
        outputTokens: amount,
        cachedInputTokens: amount,
        reasoningTokens: amount,
      }),
    ),
    costUsd: amount,
  })
  const note = strictObject({
    kind: z.enum(['step', 'llm', 'tool']),
    name: string(),
    parent,
    note: z.record(string(), unknown()),
  })
  const head = strictObject({
    format: z.literal('frozen-eval/cassette'),
    version: z.literal([1, formatVersion]),
    test: text,
    testFile: text,
    row: text,
    about: text,
    unfinished: flag,
    shared: flag,
    masked: flag,
    merged: flag,
    input: data,
    output: data,
    metadata: data,
    scores: optional(z.record(string(), z.number().check(z.gte(0), z.lte(1)))),
    passed: flag,
    alsoScored: text,
    spans: z.array(unknown()),
    timeline: optional(
      strictObject({
        started: z.array(count),
        finished: z.array(count),
        durationMs: z.array(z.nullable(z.number().check(z.gte(0)))),
        headMs: optional(z.array(z.nullable(z.number().check(z.gte(0))))),
        recordedAt: z.array(z.nullable(string())),
        seal: optional(z.array(z.nullable(string()))),
      }),
    ),
  })
  return { head, spans: { exchange, tool, verdict, note } }
}
