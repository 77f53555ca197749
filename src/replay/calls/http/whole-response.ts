import type { Head } from './response.js'

let Whole: (new (text: string, head: Head) => Response) | undefined

/**
 * A response whose `text()` and `json()` need no stream, since making and reading one is most of
 * what a replayed call costs. Only for SDKs that are known to use its public members alone.
 */
export function wholeResponse(text: string, head: Head): Response {
  Whole ??= wholeClass()
  return new Whole(text, head)
}

// Built on first use, since naming Response makes Node load its fetch.
function wholeClass(): NonNullable<typeof Whole> {
  const states = new WeakMap<
    object,
    { text: string; head: Head; taken?: boolean; real?: Response }
  >()
  class Replayed extends Response {
    constructor(text: string, head: Head) {
      super(null, head)
      states.set(this, { text, head })
    }
  }
  const stateOf = (self: object) => states.get(self) as NonNullable<ReturnType<typeof states.get>>
  const real = (self: object): Response => {
    const state = stateOf(self)
    if (state.real) return state.real
    state.real = new Response(state.text, state.head)
    if (state.taken) void state.real.text()
    return state.real
  }
  const take = (self: object): string | Promise<string> => {
    const state = stateOf(self)
    if (state.real || state.taken) return real(self).text()
    state.taken = true
    return state.text
  }
  const getter = (get: (self: object) => unknown): PropertyDescriptor => ({
    get(this: object) {
      return get(this)
    },
  })
  const method = (call: (self: object) => unknown): PropertyDescriptor => ({
    writable: true,
    value(this: object) {
      return call(this)
    },
  })
  const passed = ['arrayBuffer', 'blob', 'bytes', 'clone', 'formData'].map((name) => [
    name,
    method((self) => Reflect.get(real(self), name).call(real(self))),
  ])
  Object.defineProperties(Replayed.prototype, {
    ...Object.fromEntries(passed),
    url: getter((self) => stateOf(self).head.url),
    redirected: getter((self) => stateOf(self).head.redirected),
    body: getter((self) => real(self).body),
    bodyUsed: getter((self) => stateOf(self).real?.bodyUsed ?? stateOf(self).taken === true),
    text: method(async (self) => take(self)),
    json: method(async (self) => JSON.parse(await take(self))),
  })
  return Replayed
}
