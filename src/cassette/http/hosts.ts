/** Takes a URL's hostname or a socket's host. */
export function isLoopback(host: string): boolean {
  return /^(?:(?:.+\.)?localhost\.?|(?:::ffff:)?127(?:\.\d+){3}|0\.0\.0\.0|\[?::1?\]?)$/i.test(host)
}
