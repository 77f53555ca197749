import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js'
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js'
import { description, refund, schema } from './shop.mjs'

const server = new McpServer({ name: 'shop', version: '1' })
server.registerTool('refund', { description, inputSchema: schema.shape }, async (input) => ({
  content: [{ type: 'text', text: await refund(process.argv[2])(input) }],
}))
await server.connect(new StdioServerTransport())
