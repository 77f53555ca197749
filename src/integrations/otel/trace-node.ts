import type { Message, Span } from '../../run/span.js'

/** A span as a tracing backend holds it: with ids, and a time on the clock. */
export interface TraceNode {
  id: string
  parentId?: string
  /** Milliseconds since 1970. */
  start: number
  span: Span
  /** The instrumentation that made it. */
  scope?: string
  /** What a step says that it took, gave and retrieved. */
  messages?: Message[]
  input?: unknown
  output?: unknown
  documents?: unknown[]
}

export const endOf = ({ start, span }: TraceNode): number => start + (span.durationMs ?? 0)
