export interface BodyEvents {
  /** The app cancelled the body, or aborted the request. */
  stopped?(): void
  /** The app wants more than there is so far. */
  starved?(): void
  /** The app is done with the body, one way or another. It may be said twice. */
  over?(): void
}

/**
 * A response body that hands over one piece each time the app reads. Unlike `clone()` or `tee()`,
 * it never waits for a second reader, so an app that cancels cannot hang.
 */
export class BodyStream {
  readonly stream: ReadableStream<Uint8Array>
  private controller!: ReadableStreamDefaultController<Uint8Array>
  private next = 0
  private waiting = false
  private ending?: { error?: unknown }
  private over = false

  constructor(
    private readonly pieces: (string | Uint8Array)[],
    private readonly signal: AbortSignal | undefined,
    private readonly on: BodyEvents,
  ) {
    this.stream = new ReadableStream(
      {
        start: (controller) => {
          this.controller = controller
        },
        pull: () => {
          this.waiting = true
          this.flush()
          if (this.waiting && !this.over) on.starved?.()
        },
        cancel: () => {
          this.close()
          on.stopped?.()
        },
      },
      { highWaterMark: 0 },
    )
    if (signal?.aborted) queueMicrotask(this.abort)
    else signal?.addEventListener('abort', this.abort)
  }

  push(piece: Uint8Array): void {
    this.pieces.push(piece)
    this.flush()
  }

  /** The app sees the end, or the error, once it has read what came before. */
  end(error?: unknown): void {
    this.ending ??= { error }
    this.flush()
  }

  private readonly abort = (): void => {
    if (this.over) return
    this.close()
    this.controller.error(this.signal?.reason)
    this.on.stopped?.()
  }

  private flush(): void {
    if (this.waiting && !this.over) this.handOver()
    // A client may stop at the last event, and never ask whether more follows.
    if (this.ending && !this.over && this.next === this.pieces.length) this.on.over?.()
  }

  private handOver(): void {
    const piece = this.pieces[this.next]
    if (piece !== undefined) {
      this.next++
      this.waiting = false
      this.controller.enqueue(typeof piece === 'string' ? encoder.encode(piece) : piece)
    } else if (this.ending) {
      this.close()
      if (this.ending.error === undefined) this.controller.close()
      else this.controller.error(this.ending.error)
    }
  }

  private close(): void {
    this.over = true
    this.signal?.removeEventListener('abort', this.abort)
    this.on.over?.()
  }
}

const encoder = new TextEncoder()
