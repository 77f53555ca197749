import { withLastAnswer } from '../../run/last-answer.js'

/** Takes a URL's hostname or a socket's host. */
export const isLoopback: (host: string) => boolean = withLastAnswer((host) =>
  /^(?:(?:.+\.)?localhost\.?|(?:::ffff:)?127(?:\.\d+){3}|0\.0\.0\.0|\[?::1?\]?)$/i.test(host),
)
