import type { Head } from './response.js'

type WholeClass = new (text: string, head: Head) => Response
let Whole: WholeClass | undefined

/**
 * A response whose `text()` and `json()` need no stream, which takes a fifth off the time of a
 * replayed call. Only for SDKs that are known to use its public members alone.
 */
export function wholeResponse(text: string, head: Head): Response {
  Whole ??= wholeClass()
  return new Whole(text, head)
}

// Built on first use, since naming Response makes Node load its fetch.
function wholeClass(): WholeClass {
  // Its members are declared as fields, which a subclass could not replace with accessors.
  const Base = Response as new (body: null, init: object) => Pick<Response, 'headers'>
  class Replayed extends Base {
    readonly #text: string
    readonly #head: Head
    #taken = false
    #real?: Response

    constructor(text: string, head: Head) {
      const { status, statusText, headers = {} } = head
      super(null, { status, statusText })
      const pairs = Symbol.iterator in headers ? headers : Object.entries(headers)
      for (const [name, value] of pairs) this.headers.append(name, value)
      this.#text = text
      this.#head = head
    }

    static {
      for (const name of ['arrayBuffer', 'blob', 'bytes', 'clone', 'formData']) {
        Object.defineProperty(Replayed.prototype, name, {
          writable: true,
          value(this: Replayed) {
            return Reflect.get(this.#streamed(), name).call(this.#streamed())
          },
        })
      }
    }

    get url(): string {
      return this.#head.url
    }

    get redirected(): boolean {
      return this.#head.redirected
    }

    get body(): Response['body'] {
      return this.#streamed().body
    }

    get bodyUsed(): boolean {
      return this.#real?.bodyUsed ?? this.#taken
    }

    async text(): Promise<string> {
      return this.#take()
    }

    async json(): Promise<unknown> {
      const text = this.#take()
      return JSON.parse(typeof text === 'string' ? text : await text)
    }

    #take(): string | Promise<string> {
      if (this.#real || this.#taken) return this.#streamed().text()
      this.#taken = true
      return this.#text
    }

    #streamed(): Response {
      if (this.#real) return this.#real
      this.#real = new Response(this.#text, this.#head)
      if (this.#taken) void this.#real.text()
      return this.#real
    }
  }
  return Replayed as unknown as WholeClass
}
