import type { Invocation } from '../../run/trace.js'

export interface MockedRequest {
  /** The wire format, if a reader knows it. */
  api?: string
  method: string
  url: string
  json?: unknown
  signal?: AbortSignal
}

/** Scripted answers, which come before the cassette and are never stored. */
export interface Mocks {
  /**
   * Asked in turn about each model call; `undefined` passes it on to the next, and then to the
   * cassette. What one throws fails the test, and reaches the SDK as a miss does.
   */
  llm: ((request: MockedRequest) => Promise<Response> | undefined)[]
  /** By tool name. What one returns or throws stands in for the tool's own outcome. */
  tools: Map<string, (call: Invocation) => unknown>
}
