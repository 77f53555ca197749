const token = new URLSearchParams(location.search).get('token')

export const stopped =
  'frozen-eval view has stopped. Start it again, and open the address that it prints.'

/** Asks the server that served the page. With a body, it is a change. */
export async function ask<Reply>(path: string, body?: object): Promise<Reply> {
  const response = await fetch(path, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
  }).catch(() => Promise.reject(new Error(stopped)))
  if (!response.ok) throw new Error(await response.text())
  return response.json()
}
