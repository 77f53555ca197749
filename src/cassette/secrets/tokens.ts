import { singleton } from '../../run/scope.js'
import { isObject, type Json } from '../format/json.js'
import { markOf } from './marks.js'

const tokenName = /^(?:(?:access|auth|id|refresh|session)_?)?token$|^jwt$/i

/** The tokens in a login's answer, each with its place there. Lists hold data, and no login's own. */
export function tokensIn(answer: unknown, above = ''): [place: string, token: string][] {
  if (!isObject(answer as Json)) return []
  return Object.entries(answer as object).flatMap(([name, value]): [string, string][] => {
    if (typeof value !== 'string') return tokensIn(value, `${above}${name}.`)
    return tokenName.test(name) ? [[above + name, value]] : []
  })
}

const ownMarks = singleton('login-marks', () => new Set<string>())

/** A login's token keeps a mark of its own even if it has a known shape, so that a later call's login is known. */
export function noteTokens(answer: unknown): void {
  for (const [, token] of tokensIn(answer)) ownMarks.add(markOf(token))
}

export const isOwnMark = (mark: string): boolean => ownMarks.has(mark)
