import { messageOf } from '../../../run/error.js'

export interface PullRequest {
  api: string
  repository: string
  number: number
  token: string
}

interface Comment {
  id: number
  body?: string
  user?: { login: string; type: string } | null
}

/** GitHub refuses a longer body. */
export const commentLimit = 65_536

/** Keeps one comment that starts with `marker` up to date. Resolves to why it could not, if so. */
export async function keepComment(
  pull: PullRequest,
  marker: string,
  text: string,
): Promise<string | undefined> {
  const issues = `/repos/${pull.repository}/issues`
  const call = async <Body>(method: string, path: string, body?: object): Promise<Body> => {
    const response = await fetch(pull.api + path, {
      method,
      headers: {
        accept: 'application/vnd.github+json',
        authorization: `Bearer ${pull.token}`,
        'content-type': 'application/json',
        'user-agent': 'frozen-eval',
        'x-github-api-version': '2022-11-28',
      },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(30_000),
    })
    if (response.ok) return (await response.json()) as Body
    const advice =
      response.status === 403
        ? " A fork's token is read-only; other workflows need the permission pull-requests: write."
        : ''
    throw new Error(`GitHub answered ${response.status}.${advice}`)
  }
  // Anybody can write the marker, so only a bot's comment, or the token owner's, is ours.
  const isOurs = async ({ user }: Comment): Promise<boolean> => {
    if (user?.type === 'Bot') return true
    const owner = await call<{ login: string }>('GET', '/user').catch(() => undefined)
    return owner !== undefined && owner.login === user?.login
  }
  const find = async (page: number): Promise<Comment | undefined> => {
    const comments = await call<Comment[]>(
      'GET',
      `${issues}/${pull.number}/comments?per_page=100&page=${page}`,
    )
    for (const comment of comments)
      if (comment.body?.startsWith(marker) && (await isOurs(comment))) return comment
    return comments.length > 0 && page < 100 ? find(page + 1) : undefined
  }
  try {
    const earlier = await find(1)
    const path = earlier ? `${issues}/comments/${earlier.id}` : `${issues}/${pull.number}/comments`
    await call(earlier ? 'PATCH' : 'POST', path, { body: `${marker}\n${text}` })
    return undefined
  } catch (error) {
    return messageOf(error)
  }
}
