import { Rejection } from './rejection.js'

/** A request option that a server may not know: what names it in an error, and forms to try. */
export interface Optional {
  named: RegExp
  /** Best first. After the last, the option is left out. */
  forms: object[]
}

const notAnOption =
  /context.{0,10}(?:length|window)|too (?:long|large)|content.(?:filter|policy)|API_KEY_INVALID/i

/**
 * Calls with the best form of every option, and again with a simpler one while the server turns
 * the request down. A server that names no option is taken to mean the first that is left.
 */
export async function withFallbacks<T>(
  optionals: Optional[],
  call: (options: object) => Promise<T>,
): Promise<T> {
  const left = optionals.map(({ named, forms }) => ({ named, forms: [...forms] }))
  for (;;) {
    const sent = left.filter(({ forms }) => forms.length > 0)
    try {
      return await call(Object.assign({}, ...sent.map(({ forms }) => forms[0])))
    } catch (error) {
      if (!(error instanceof Rejection) || notAnOption.test(error.body)) throw error
      const named = sent.find(({ named }) => named.test(error.body))
      const invalid = error.status === 400 || error.status === 422
      // Some local servers answer 500 or 501 to an option that they lack.
      const blamed = invalid ? (named ?? sent[0]) : error.status >= 500 ? named : undefined
      if (!blamed) throw error
      blamed.forms.shift()
    }
  }
}

/** An option that is sent only if the user set it. */
export function ifSet(named: RegExp, option: Record<string, unknown>): Optional {
  return { named, forms: Object.values(option).includes(undefined) ? [] : [option] }
}
