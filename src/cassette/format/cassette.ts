import type { Usage } from '../../run/span.js'
import type { Layout } from './exact-json.js'
import type { Json, JsonObject } from './json.js'

/** One of the body fields is set, or none for an empty body. */
export interface StoredRequest {
  method: string
  /** Without credentials, and without the port if it is a loopback address. */
  url: string
  /** Only those that count in a match, by their lower-case names. */
  headers?: Record<string, string>
  json?: Json
  text?: string
  /** URL-encoded fields, in order. */
  form?: [string, string][]
  /** Multipart fields; a file is kept as its digest, but a batch of requests as its parsed lines. */
  parts?: { name: string; filename?: string; type?: string; value: string | Json[] }[]
  /** A binary body, which only needs to be recognised again. */
  digest?: string
}

/** An event's parsed data, or its raw text where parsing would change it. */
export type StoredEvent =
  string | { event?: string; headers?: Record<string, string>; data: Json; layout?: Layout }

export interface StoredBody {
  json?: Json
  layout?: Layout
  text?: string
  base64?: string
  framing?: 'sse' | 'sse-crlf' | 'lines' | 'aws'
  events?: StoredEvent[]
}

export interface StoredResponse extends StoredBody {
  status: number
  statusText?: string
  headers?: Record<string, string>
  /** Each `set-cookie` header. */
  cookies?: string[]
  /** The fields that followed the body, over HTTP/2. */
  trailers?: Record<string, string>
  /** Where redirects led. */
  url?: string
}

/** One message on a WebSocket. One of `json`, `text`, `bytes`, `digest` and `close` is set. */
export interface StoredFrame {
  from: 'client' | 'server'
  /** Its JSON came as bytes, not as text. */
  binary?: boolean
  json?: Json
  layout?: Layout
  text?: string
  /** The server's binary data: the next so many bytes of the socket's `media`. */
  bytes?: number
  /** By JSON Pointer, the strings of `json` that are the next so many bytes of `media`, in base64. */
  media?: Record<string, number>
  /** The client's binary data, which only needs to be recognised again. */
  digest?: string
  close?: { code: number; reason?: string }
  made?: StoredCall['made']
  /** The pause before it, in whole tenths of a second. */
  waitMs?: number
}

export interface Timing {
  /** Places in the run's sequence of starts and finishes, which say what overlapped. */
  started: number
  finished: number
  durationMs?: number
  /** How long a stream took to begin. */
  headMs?: number
  recordedAt?: string
}

interface StoredBase {
  /** How many spans back the step or tool is that this one ran inside. */
  parent?: number
  timing?: Timing
}

interface StoredCall extends StoredBase {
  /** The ids and clock readings in the call that the app made for that run, each with its kind. */
  made?: Record<string, string>
  /** What its test failed while it had this answer whole. A part of it has been redacted since. */
  failedWhole?: FailedChecks
  /** Its seal in the timeline, if the call in the file is no longer the one that was answered. */
  brokenSeal?: string
}

export interface FailedChecks {
  scores?: Record<string, number>
  assertion?: boolean
}

export interface StoredExchange extends StoredCall {
  kind: 'llm' | 'http'
  api?: string
  request: StoredRequest
  /** It was recorded in format 1, which kept no request header. */
  headersUnknown?: boolean
  /** The service did not get the writes that come before this answer now. It fails every replay. */
  outdated?: boolean
  response?: StoredResponse
  /** All that passed on a WebSocket, in order. */
  frames?: StoredFrame[]
  /** The sound and other binary data of the server's frames, end to end, in base64. */
  media?: string
  /** The app stopped before the end: the response is only what had arrived by then. */
  abandoned?: boolean
  /** The connection failed, before the response or in the middle of it. */
  error?: { message: string; code?: string }
  costUsd?: number
}

export interface StoredTool extends StoredCall {
  kind: 'tool'
  name: string
  args: Json[]
  /** What else it is matched on: the answer that it was resumed with, or its MCP server. */
  context?: { resume?: Json; server?: string }
  /** The function answered at once, not with a promise. */
  sync?: boolean
  /** What it answered with, if that gave its values one by one. */
  streams?: 'iterator' | 'async-iterator' | 'readable'
  yields?: Json[]
  result?: Json
  thrown?: Json
  /** The app stopped iterating before the end. */
  abandoned?: boolean
  /** A later run was to replace it, and failed. The next to record runs the tool, and a replay fails. */
  outdated?: boolean
}

export interface StoredVerdict extends StoredCall {
  kind: 'judge'
  name: string
  options?: Json
  subject: Json
  verdict: Json
  judge: string
  rubric?: string
  model?: string
  usage?: Usage
  costUsd?: number
}

/** What runs again on every replay, and is stored only to be read: a step, a manual span. */
export interface StoredNote extends StoredBase {
  kind: 'step' | 'llm' | 'tool'
  name: string
  /** The span's other fields. */
  note: JsonObject
}

/** A span that can answer a call. */
export type Recording = StoredExchange | StoredTool | StoredVerdict
export type StoredSpan = Recording | StoredNote

export interface Cassette {
  /** Set on a file of format 1, which stays one until a run records into it. */
  version?: 1
  /** The full title of the test that wrote it. */
  test?: string
  /** The test's file, where the test named this one, so that a new title is told from a second test. */
  testFile?: string
  /** A digest of the test's row, by which it keeps this file when another row gets its title. */
  row?: string
  /** Free text, such as where the recording came from. */
  about?: string
  /** The run that wrote it failed, so the next local run may record the rest. */
  unfinished?: boolean
  /** Several tests name this file, so none of them drops what it did not use. */
  shared?: boolean
  /** Personal data was masked, so requests are masked the same way before they are matched. */
  masked?: boolean
  /** It holds two branches' answers, of which a run asks for one, until it is next brought up to date. */
  merged?: boolean
  input?: Json
  output?: Json
  metadata?: Json
  /** By metric, as they were when the file was written. Only the gate reads them. */
  scores?: Record<string, number>
  /** Whether the row of a suite passed then. Only the gate reads it. */
  passed?: boolean
  /** A digest of what the row gave its metrics beside its output. Only the gate reads it. */
  alsoScored?: string
  spans: StoredSpan[]
}

export function isRecording(span: StoredSpan): span is Recording {
  return !('note' in span)
}

export function isExchange(span: StoredSpan): span is StoredExchange {
  return 'request' in span
}

/** The app stopped waiting for it before any answer came. */
export function wasGivenUp(span: StoredSpan): boolean {
  return isExchange(span) && span.abandoned === true && !span.response
}
