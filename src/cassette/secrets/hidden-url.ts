// A webhook or a base URL can be a secret as a whole, and what is left of it must still be a URL.
const hiddenHost = /^\w+:\/\/redacted\.invalid\//

const isWhole = (url: string): boolean => /^(?:http|ws)s?:\/\/[^/?#]/.test(url) && URL.canParse(url)

/** The `clean` URL of a call to `url`, under a host that stands in for a lost one. */
export function withSomeHost(url: string, clean: string): string {
  if (clean === url || isWhole(clean)) return clean
  return `${url.startsWith('ws') ? 'wss' : 'https'}://redacted.invalid/${clean}`
}

/** Undoes that, if a placeholder's value has made the URL whole again. */
export function withOwnHost(url: string): string {
  const rest = url.replace(hiddenHost, '')
  return isWhole(rest) ? rest : url
}
