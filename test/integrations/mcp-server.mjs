import { appendFileSync } from 'node:fs'
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js'
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js'
import { z } from 'zod'

export function filesServer() {
  const server = new McpServer({ name: 'files', version: '1' })
  const inputSchema = { path: z.string() }
  for (const name of ['files.read', 'files_read', 'files.delete']) {
    server.registerTool(name, { description: name, inputSchema }, ({ path }) => ({
      content: [{ type: 'text', text: `${name} of ${path}` }],
    }))
  }
  return server
}

if (process.env.STARTS) {
  appendFileSync(process.env.STARTS, 'x')
  await filesServer().connect(new StdioServerTransport())
}
