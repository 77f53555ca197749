import { bareError, plainHeaders } from '../node-streams.js'

/** undici's callbacks: the first five up to version 7, the others from it on. */
export interface Handler {
  onConnect?(abort: (reason?: unknown) => void): void
  onHeaders?(status: number, raw: Buffer[], resume: () => void, statusText: string): unknown
  onData?(chunk: Buffer): unknown
  onComplete?(trailers: string[]): void
  onError?(error: Error): void
  onRequestStart?(controller: object, context: object): void
  onResponseStart?(controller: object, status: number, headers: object, statusText: string): void
  onResponseData?(controller: object, chunk: Buffer): void
  onResponseEnd?(controller: object, trailers: object): void
  onResponseError?(controller: object, error: Error): void
}

/** Feeds an answer to a handler, as a connection would. */
export async function drive(
  handler: Handler,
  answer: (signal: AbortSignal) => Promise<Response>,
): Promise<void> {
  const stop = new AbortController()
  const abort = (reason?: unknown): void => stop.abort(reason)
  const controller = {
    abort,
    pause(): void {},
    resume(): void {},
    aborted: false,
    paused: false,
    rawHeaders: [] as Buffer[],
  }
  const [older, newer] = handler.onRequestStart ? [undefined, handler] : [handler, undefined]
  try {
    older?.onConnect?.(abort)
    newer?.onRequestStart?.(controller, {})
    const response = await answer(stop.signal)
    const { status, statusText } = response
    const headers = plainHeaders(response)
    controller.rawHeaders = headers.flat().map((text) => Buffer.from(text, 'latin1'))
    older?.onHeaders?.(status, controller.rawHeaders, () => {}, statusText)
    newer?.onResponseStart?.(controller, status, Object.fromEntries(headers), statusText)
    for await (const chunk of response.body ?? []) {
      older?.onData?.(Buffer.from(chunk))
      newer?.onResponseData?.(controller, Buffer.from(chunk))
    }
    older?.onComplete?.([])
    newer?.onResponseEnd?.(controller, {})
  } catch (error) {
    older?.onError?.(bareError(error))
    newer?.onResponseError?.(controller, bareError(error))
  }
}
