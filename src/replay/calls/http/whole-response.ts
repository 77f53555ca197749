import type { StoredBody } from '../../../cassette/format/cassette.js'
import { plainJson, printJson } from '../../../cassette/format/exact-json.js'
import type { Json } from '../../../cassette/format/json.js'
import type { Head } from './response.js'

type JsonBody = Pick<StoredBody, 'layout'> & { json: Json }

let linked = false

/**
 * A response whose `text()` and `json()` need no stream, which takes a quarter off the time of a
 * replayed call. Only for SDKs that are known to use its public members alone.
 */
export function wholeResponse(body: JsonBody, head: Head): Response {
  // On first use, since naming Response makes Node load its fetch.
  if (!linked) Object.setPrototypeOf(Replayed.prototype, Response.prototype)
  linked = true
  return new Replayed(body, head) as unknown as Response
}

// As in a real one, nothing is a property of its own.
class Replayed {
  readonly #body: JsonBody
  readonly #head: Head
  readonly #headers = new Headers()
  #taken = false
  #real?: Response

  constructor(body: JsonBody, head: Head) {
    const { headers = {} } = head
    const pairs = Symbol.iterator in headers ? headers : Object.entries(headers)
    for (const [name, value] of pairs) this.#headers.append(name, value)
    this.#body = body
    this.#head = head
  }

  static {
    Reflect.deleteProperty(Replayed.prototype, 'constructor')
    for (const name of ['arrayBuffer', 'blob', 'bytes', 'clone', 'formData']) {
      Object.defineProperty(Replayed.prototype, name, {
        writable: true,
        value(this: Replayed) {
          return Reflect.get(this.#streamed(), name).call(this.#streamed())
        },
      })
    }
  }

  get type(): Response['type'] {
    return 'default'
  }

  get url(): string {
    return this.#head.url
  }

  get redirected(): boolean {
    return this.#head.redirected
  }

  get status(): number {
    return this.#head.status
  }

  get ok(): boolean {
    return this.status >= 200 && this.status < 300
  }

  get statusText(): string {
    return this.#head.statusText ?? ''
  }

  get headers(): Headers {
    return this.#headers
  }

  get body(): Response['body'] {
    return this.#streamed().body
  }

  get bodyUsed(): boolean {
    return this.#real?.bodyUsed ?? this.#taken
  }

  async text(): Promise<string> {
    return this.#take() ? this.#text() : this.#streamed().text()
  }

  async json(): Promise<unknown> {
    return this.#take() ? plainJson(this.#body.json) : this.#streamed().json()
  }

  /** Whether the body is still untouched. From now on it counts as read. */
  #take(): boolean {
    if (this.#real || this.#taken) return false
    this.#taken = true
    return true
  }

  #text(): string {
    return printJson(this.#body.json, this.#body.layout)
  }

  #streamed(): Response {
    if (this.#real) return this.#real
    const { status, statusText, headers } = this
    this.#real = new Response(this.#text(), { status, statusText, headers })
    if (this.#taken) void this.#real.text()
    return this.#real
  }
}
