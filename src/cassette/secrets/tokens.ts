import { isObject, type Json, mapChildren } from '../format/json.js'
import { anyMark, markOf, redacted } from './marks.js'

const tokenName = /^(?:(?:access|auth|id|refresh|session)_?)?token$|^jwt$/i

/** The tokens in a login's answer, each with its place there. Lists hold data, and no login's own. */
export function tokensIn(answer: unknown, above = ''): [place: string, token: string][] {
  if (!isObject(answer as Json)) return []
  return Object.entries(answer as object).flatMap(([name, value]): [string, string][] => {
    if (typeof value !== 'string') return tokensIn(value, `${above}${name}.`)
    return tokenName.test(name) ? [[above + name, value]] : []
  })
}

/** Gives each token that was taken out a mark of its own, by which a later call's login is known. */
export function withOwnMarks(given: Json | undefined, clean: Json): Json {
  if (clean === given || !isObject(given) || !isObject(clean)) return clean
  return mapChildren(clean, (child, name) => {
    const token = given[name]
    if (typeof token !== 'string') return withOwnMarks(token, child)
    const isTaken = child === redacted && tokenName.test(String(name)) && !anyMark.test(token)
    return isTaken ? markOf(token) : child
  })
}
