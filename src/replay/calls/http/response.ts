export interface Head {
  status: number
  statusText?: string
  headers?: Headers | Record<string, string> | [string, string][]
  url: string
  redirected: boolean
}

export function hasNoBody(method: string, status: number): boolean {
  return method === 'HEAD' || status === 204 || status === 205 || status === 304
}

/** A `Response` with the fields that only `fetch` can set. */
export function responseOf(body: ConstructorParameters<typeof Response>[0], head: Head): Response {
  const response = new Response(body, head)
  Object.defineProperty(response, 'url', { value: head.url })
  if (head.redirected) Object.defineProperty(response, 'redirected', { value: true })
  return response
}

/** The error of a `fetch` whose connection failed. */
export function networkError(
  message: string,
  cause: { message: string; code?: string },
): TypeError {
  return new TypeError(message, {
    cause: Object.assign(new Error(cause.message), { code: cause.code }),
  })
}

/**
 * SDKs retry a rejected `fetch` with back-off and then say only "Connection error", so they get
 * the problem as a 400, which none retries and all quote.
 */
export function refusalOf({ message }: Error): Response {
  return Response.json(
    { type: 'error', message, error: { type: 'frozen_eval_error', message } },
    { status: 400, headers: { 'x-should-retry': 'false' } },
  )
}

/** OpenAI's, Anthropic's and the other SDKs of the same generator. */
export function isOfficialSdk(request: { headers(): Headers }): boolean {
  return request.headers().has('x-stainless-lang')
}
