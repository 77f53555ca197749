import { basename } from 'node:path'

/** What cassettes know an MCP server by: its script's name, or its URL without the port. */
export function serverName(
  server: { url: string | URL } | { command: string; args?: string[] },
): string {
  if ('url' in server) return new URL(server.url).hostname + new URL(server.url).pathname
  return basename(server.args?.findLast((arg) => /\.\w{2,3}$/.test(arg)) ?? server.command)
}
