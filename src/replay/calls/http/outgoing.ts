/** A request as every transport hands it over. */
export interface Outgoing {
  method: string
  url: URL
  /** A function, so that a request that is left alone never builds them. */
  headers(): Headers
  /** Whole, and compressed only if `content-encoding` says so. */
  body?: string | Uint8Array
  signal?: AbortSignal
  /** The reply's trailers, filled in by the time its body ends. */
  trailers?: Record<string, string>
}

/** Makes the real request, the way the app would have, and gives a decompressed body. */
export type Send = (request: Outgoing) => Promise<Response>
