// A replayed login gives the app a mark in place of its token, which a call that is then sent must not carry.
import type { Recording } from '../../../cassette/format/cassette.js'
import { stringsIn } from '../../../cassette/format/json.js'
import { learnSecret } from '../../../cassette/secrets/learned.js'
import { anyMark } from '../../../cassette/secrets/marks.js'
import { fields, text } from '../../../providers/fields.js'
import { singleton } from '../../../run/scope.js'
import type { Session } from '../../session/session.js'
import type { Outgoing } from './outgoing.js'

interface Login {
  /** As the app made it, with its real secret. */
  request: Outgoing
  field: string
  token?: Promise<string | undefined>
}

/** By mark. `null` where it may stand for something else too, since a token must reach no other service. */
const logins = singleton('replayed-logins', () => new Map<string, Login | null>())

const tokenFields = ['access_token', 'accessToken', 'token']

const isSame = (a: Outgoing, b: Outgoing): boolean =>
  a.url.href === b.url.href && `${a.body}` === `${b.body}`

/** Notes which marks a replayed answer hands the app. `request` is that of an HTTP call. */
export function noteMarks({ policy }: Session, span: Recording, request?: Outgoing): void {
  if (policy.records === 'never' || span.kind === 'llm' || span.kind === 'judge') return
  const answer = span.kind === 'tool' ? span.result : (span.response?.json ?? span.response?.text)
  const texts = stringsIn(answer).filter((one) => one.includes('__REDACTED'))
  if (texts.length === 0) return
  const field = tokenFields.find((name) => texts.includes(fields(answer)[name] as string))
  for (const mark of new Set(texts.flatMap((one) => one.split(anyMark).filter((_, i) => i % 2)))) {
    const known = logins.get(mark)
    const isLogin = request && field !== undefined && fields(answer)[field] === mark
    if (known === undefined) logins.set(mark, isLogin ? { request, field } : null)
    else if (known && !(isLogin && isSame(known.request, request))) logins.set(mark, null)
  }
}

/** The headers that hold a mark. A cookie's is mostly of no account. */
export function markedHeaders(request: Outgoing): [string, string][] {
  return [...request.headers()].filter(([name, value]) => name !== 'cookie' && anyMark.test(value))
}

/** With a real token for each bearer's mark, got by making the replayed login after all. It is not stored. */
export async function withRealTokens(
  request: Outgoing,
  send: (login: Outgoing) => Promise<Response>,
): Promise<Outgoing> {
  const headers = new Headers(request.headers())
  const [, mark = ''] = /^Bearer (\S+)$/i.exec(headers.get('authorization') ?? '') ?? []
  const login = logins.get(mark)
  if (!login) return request
  login.token ??= tokenFrom(login, send)
  const token = await login.token
  if (token === undefined) return request
  headers.set('authorization', `Bearer ${token}`)
  return { ...request, headers: () => headers }
}

async function tokenFrom(
  { request, field }: Login,
  send: (login: Outgoing) => Promise<Response>,
): Promise<string | undefined> {
  try {
    const token = text(fields(await (await send(request)).json())[field])
    if (token) learnSecret(token)
    return token
  } catch {
    // The call then goes with its mark, and its refusal is explained.
    return undefined
  }
}
