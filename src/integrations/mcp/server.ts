import type { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { exchange } from '../../replay/calls/http/exchange.js'
import { callTool } from '../../replay/calls/tool/call.js'
import { serverName } from '../../replay/frameworks/mcp/server-name.js'
import { guardedScope, watchedScope } from '../../replay/session/active.js'
import { FrozenEvalError, messageOf } from '../../run/error.js'
import { currentScope, inScope } from '../../run/scope.js'
import type { ToolDefinition } from '../../run/span.js'

/** A program to start, or the URL of a Streamable HTTP server. */
export type McpServer = {
  /** What cassettes know it by. Default: its script's name, or its URL without the port. */ name?: string
} & (
  | { command: string; args?: string[]; env?: Record<string, string>; cwd?: string }
  | { url: string; headers?: Record<string, string> }
)

export interface ToolResult {
  text: string
  isError: boolean
}

export function nameOf(server: McpServer): string {
  if (
    typeof server !== 'object' ||
    !('command' in server || ('url' in server && URL.canParse(server.url)))
  ) {
    throw new FrozenEvalError('usage', 'An MCP server is { command, args } or { url }.')
  }
  return server.name ?? serverName(server)
}

/** A server that is started, or connected to, only when a call is not replayed. */
export class Connection {
  readonly name: string
  private client?: Promise<Client>

  constructor(private readonly server: McpServer) {
    this.name = nameOf(server)
  }

  /** Recorded as a request, since as a tool it would count among the calls that the model made. */
  async tools(): Promise<ToolDefinition[]> {
    const scope = guardedScope()
    if (!scope) return this.list()
    const url = new URL(`http://mcp.invalid/${encodeURIComponent(this.name)}/tools`)
    const response = await exchange(
      scope,
      { method: 'GET', url, headers: () => new Headers() },
      async () => Response.json(await this.list()),
    )
    return (await response.json()) as ToolDefinition[]
  }

  call(name: string, args: unknown): Promise<ToolResult> {
    const run = async (given: unknown): Promise<ToolResult> => {
      const result = await this.use((client) =>
        client.callTool({ name, arguments: given as Record<string, unknown> }),
      )
      const parts = (result.content as { type: string; text?: string }[]).map(
        (part) => part.text ?? `[${part.type}]`,
      )
      return {
        text: parts.join('\n') || JSON.stringify(result.structuredContent ?? ''),
        isError: result.isError === true,
      }
    }
    const scope = watchedScope()
    if (!scope) return run(args)
    const call = { fn: run, args: [args], run: () => run(args), server: this.name }
    return callTool(scope, name, call, {}) as Promise<ToolResult>
  }

  async close(): Promise<void> {
    await this.client?.then(
      (client) => client.close(),
      () => {},
    )
  }

  private list(cursor?: string): Promise<ToolDefinition[]> {
    return this.use(async (client) => {
      const { tools, nextCursor } = await client.listTools({ cursor })
      const page = tools.map(({ name, description, inputSchema }) => ({
        name,
        description,
        parameters: inputSchema,
      }))
      return nextCursor && nextCursor !== cursor
        ? [...page, ...(await this.list(nextCursor))]
        : page
    })
  }

  /** The protocol's own traffic has session ids and open streams, and is not recorded. */
  private use<T>(fn: (client: Client) => Promise<T>): Promise<T> {
    const scope = currentScope() ?? guardedScope()
    return inScope(scope && { ...scope, direct: true }, async () => {
      this.client ??= this.connect()
      return fn(await this.client)
    })
  }

  private async connect(): Promise<Client> {
    const { server } = this
    try {
      const sdk = await import('@modelcontextprotocol/sdk/client/index.js')
      const transport =
        'url' in server
          ? new (
              await import('@modelcontextprotocol/sdk/client/streamableHttp.js')
            ).StreamableHTTPClientTransport(new URL(server.url), {
              requestInit: { headers: server.headers },
            })
          : new (await import('@modelcontextprotocol/sdk/client/stdio.js')).StdioClientTransport(
              server,
            )
      const client = new sdk.Client({ name: 'frozen-eval', version: '1' })
      await client.connect(transport)
      return client
    } catch (error) {
      throw new FrozenEvalError(
        'service',
        `Cannot connect to the MCP server ${this.name}: ${messageOf(error)}`,
        { cause: error },
      )
    }
  }
}

/** A server's tools. Under a cassette the list is recorded, so a replay starts no server. */
export async function listTools(server: McpServer): Promise<ToolDefinition[]> {
  const connection = new Connection(server)
  try {
    return await connection.tools()
  } finally {
    await connection.close()
  }
}
