/** Gives an error the frames of another, so that Vitest shows the user's line and not ours. */
export function withUserStack<Failure extends Error>(error: Failure, site: Error): Failure {
  const ours = new URL('.', import.meta.url).pathname
  const frames = (site.stack ?? '')
    .split('\n')
    .filter((line) => /^\s+at /.test(line) && !line.includes(ours))
  error.stack = [`${error.name}: ${error.message}`, ...frames].join('\n')
  return error
}
