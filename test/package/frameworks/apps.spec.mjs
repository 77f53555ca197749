import { fe } from 'frozen-eval'
import { expect, test, vi } from 'vitest'
import * as agents from './agents.mjs'
import * as aiSdk from './ai-sdk.mjs'
import * as langchain from './langchain.mjs'
import * as mastra from './mastra.mjs'
import * as mcp from './mcp.mjs'

const apps = { ...aiSdk, ...langchain, ...agents, ...mastra, ...mcp }

for (const [name, app] of Object.entries(apps)) {
  // One run tries both edits: each attempt at a test starts afresh from its cassette.
  const edits = process.env.EDITS?.split(',') ?? []
  test(name, { retry: Math.max(edits.length - 1, 0) }, async ({ task }) => {
    vi.stubEnv('PERSONA', undefined).stubEnv('MODEL', undefined)
    if (edits.length > 0) vi.stubEnv(...edits[task.result.retryCount].split('='))
    expect(await app('use refund {"order":7}')).toContain('Refunded order 7.')
    expect(fe.run().toolCalls).toMatchObject([{ name: 'refund', args: { order: 7 } }])
    expect(fe.run().spans.filter(({ kind }) => kind === 'tool')).toHaveLength(1)
  })
}
