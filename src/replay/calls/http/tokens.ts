// A replayed login gives the app a mark in place of its token, which a call that is then sent must not carry.
import type { StoredExchange } from '../../../cassette/format/cassette.js'
import { learnSecret } from '../../../cassette/secrets/learned.js'
import { anyMark, isGuess } from '../../../cassette/secrets/marks.js'
import { tokensIn } from '../../../cassette/secrets/tokens.js'
import { inScope, singleton } from '../../../run/scope.js'
import type { Session } from '../../session/session.js'
import type { Outgoing } from './outgoing.js'

interface Login {
  /** As the app made it, with its real secret. */
  request: Outgoing
  tokens?: Promise<Map<string, string>>
}

/** Only by a mark with a hash: the plain one may be any service's, and a token must reach no other. */
const logins = singleton('replayed-logins', () => new Map<string, [Login, place: string]>())

export function noteLogin({ policy }: Session, span: StoredExchange, request: Outgoing): void {
  if (policy.records === 'never' || span.kind === 'llm') return
  const login = { request }
  for (const [place, mark] of tokensIn(span.response?.json))
    if (isGuess(mark) && !logins.has(mark)) logins.set(mark, [login, place])
}

/** In a header, or as a refresh token in the body. Beside another credential, a cookie is of no account. */
export function carriesMark({ headers, body }: Outgoing): boolean {
  const all = [...headers()]
  const hasOther = all.some(([name]) => name !== 'cookie' && /authorization|api-?key/.test(name))
  if (all.some(([name, value]) => anyMark.test(value) && !(name === 'cookie' && hasOther)))
    return true
  if (logins.size === 0) return false
  const bytes = Buffer.from(body ?? '')
  return [...logins.keys()].some((mark) => bytes.includes(mark))
}

/** With a real token for each header's mark, got by making the replayed login after all. It is not stored. */
export async function withRealTokens(session: Session, request: Outgoing): Promise<Outgoing> {
  const headers = new Headers(request.headers())
  for (const [name, value] of request.headers()) {
    const mark = anyMark.exec(value)?.[0] ?? ''
    const [login, place] = logins.get(mark) ?? []
    if (!login) continue
    login.tokens ??= tokensFrom(session, login.request)
    const token = (await login.tokens).get(place as string)
    if (token) headers.set(name, value.split(mark).join(token))
  }
  return { ...request, headers: () => headers }
}

async function tokensFrom(session: Session, request: Outgoing): Promise<Map<string, string>> {
  try {
    const tokens = new Map(tokensIn(await (await sendAside(session, request)).json()))
    for (const token of tokens.values()) learnSecret(token)
    return tokens
  } catch {
    // The call then goes with its mark, and its refusal is explained.
    return new Map()
  }
}

/** The transport that caught a replayed request is done with it. */
function sendAside(recorder: Session, { url, method, headers, body }: Outgoing): Promise<Response> {
  const own = [...headers()].filter(([name]) => !/^(?:connection|transfer-encoding)$/.test(name))
  const init = { method, headers: own, body: body?.length ? (body as string) : undefined }
  return inScope({ recorder, direct: true }, () => fetch(url, init))
}
