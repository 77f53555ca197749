import type { Duplex } from 'node:stream'
import { bareError, namedHeaders, plainHeaders } from '../node-streams.js'

/** undici's callbacks: the first six up to version 7, the others from it on. */
export interface Handler {
  onConnect?(abort: (reason?: unknown) => void): void
  onUpgrade?(status: number, raw: Buffer[], socket: Duplex): void
  onHeaders?(status: number, raw: Buffer[], resume: () => void, statusText: string): unknown
  onData?(chunk: Buffer): unknown
  onComplete?(trailers: string[]): void
  onError?(error: Error): void
  onRequestStart?(controller: { abort(reason: unknown): void }, context: object): void
  onRequestUpgrade?(controller: object, status: number, headers: object, socket: Duplex): void
  onResponseStart?(controller: object, status: number, headers: object, statusText: string): void
  onResponseData?(controller: object, chunk: Buffer): void
  onResponseEnd?(controller: object, trailers: object): void
  onResponseError?(controller: object, error: Error): void
}

/** Hands the handler a connection that has switched protocols. */
export type Upgrade = (headers: Record<string, string>, socket: Duplex) => void

/** Feeds an answer to a handler, as a connection would. One that upgrades has no response. */
export async function drive(
  handler: Handler,
  answer: (signal: AbortSignal, upgrade: Upgrade) => Promise<Response | undefined>,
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
    const response = await answer(stop.signal, (headers, socket) => {
      controller.rawHeaders = rawOf(Object.entries(headers))
      older?.onUpgrade?.(101, controller.rawHeaders, socket)
      newer?.onRequestUpgrade?.(controller, 101, headers, socket)
    })
    if (!response) return
    const { status, statusText } = response
    controller.rawHeaders = rawOf(plainHeaders(response))
    older?.onHeaders?.(status, controller.rawHeaders, () => {}, statusText)
    newer?.onResponseStart?.(controller, status, namedHeaders(response), statusText)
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

const rawOf = (headers: string[][]): Buffer[] =>
  headers.flat().map((text) => Buffer.from(text, 'latin1'))
