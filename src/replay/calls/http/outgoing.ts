/** A request as every transport hands it over. */
export interface Outgoing {
  method: string
  url: URL
  /** A function, since a replay mostly has no need of them. */
  headers(): Headers
  /** Whole and decompressed. */
  body?: string | Uint8Array
  signal?: AbortSignal
}

/** Makes the real request, the way the app would have, and gives a decompressed body. */
export type Send = (request: Outgoing) => Promise<Response>
