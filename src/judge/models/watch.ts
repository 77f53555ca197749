import { AsyncLocalStorage } from 'node:async_hooks'
import { FrozenEvalError } from '../../run/error.js'
import { singleton } from '../../run/scope.js'
import { Rejection, withKeys } from './rejection.js'

const { attempts, watchedClients } = singleton('judge-watch', () => ({
  attempts: new AsyncLocalStorage<{ failure?: unknown }>(),
  watchedClients: new WeakSet<object>(),
}))

/** Makes an SDK call. If a `watched` fetch saw it fail, throws that in place of the SDK's error. */
export async function watching<T>(call: () => PromiseLike<T>): Promise<T> {
  const attempt: { failure?: unknown } = {}
  try {
    return await attempts.run(attempt, async () => call())
  } catch (error) {
    throw attempt.failure ?? error
  }
}

/** A fetch that notes a judge's failed request, and leaves every other request alone. */
export function watched(inner: typeof fetch): typeof fetch {
  return async (input, init) => {
    const attempt = attempts.getStore()
    if (!attempt || input instanceof Request) return inner(input, init)
    try {
      const sent = withKeys(init?.headers, String(input))
      const response = await inner(input, { ...init, headers: sent })
      const { status, headers } = response
      attempt.failure =
        status >= 400 ? new Rejection(status, headers, await response.clone().text(), sent) : null
      return response
    } catch (error) {
      if (error instanceof FrozenEvalError) attempt.failure = error
      throw error
    }
  }
}

/**
 * OpenAI's and Anthropic's clients take no fetch for a single request, and a copy of one would lose
 * the user's wrappers and cached tokens. So the client's own fetch is wrapped, once.
 */
export function watchClient<Client extends object>(client: Client): Client {
  const own = Reflect.get(client, 'fetch')
  if (typeof own === 'function' && !watchedClients.has(client)) {
    Reflect.set(client, 'fetch', watched(own as typeof fetch))
    watchedClients.add(client)
  }
  return client
}
