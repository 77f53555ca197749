import * as z from 'zod/mini'
import { isObject } from '../../cassette/format/json.js'
import type { JudgeModel } from '../../replay/options/judge.js'
import { FrozenEvalError } from '../../run/error.js'
import { parseOptions } from '../../run/options.js'
import type { ToolCall, ToolDefinition } from '../../run/span.js'
import { recordStep, step } from '../../run/trace.js'
import { chatWith } from './chat.js'
import { providerNames } from './names.js'
import { Connection, type McpServer, type ToolResult } from './server.js'

export interface AskOptions {
  /** Written as a judge is: `openai:MODEL`, `anthropic:MODEL`, `google:MODEL` or `ollama:MODEL`. */
  model: string | JudgeModel
  servers: readonly McpServer[]
  system?: string
  /** Default 1: the model only chooses, and no tool runs. With more, it sees their results and goes on. */
  maxTurns?: number
}

export interface Asked {
  input: string
  /** The last reply's text. */
  text: string
  /** Under the servers' own names. */
  toolCalls: ToolCall[]
  /** Of the calls that ran. */
  results: ToolResult[]
}

/** Gives a model the servers' tools and one request, and reports the calls that it chooses. */
export async function askWithTools(input: string, options: AskOptions): Promise<Asked> {
  const schema = z.strictObject({
    model: z.union([z.string(), z.looseObject({})]),
    servers: z.array(z.unknown()).check(z.minLength(1)),
    system: z.optional(z.string()),
    maxTurns: z.optional(z.int().check(z.gte(1))),
  })
  parseOptions('askWithTools', schema, options)
  const connections = options.servers.map((server) => new Connection(server))
  try {
    return await step('askWithTools', converse)(input, connections, options)
  } finally {
    await Promise.all(connections.map((connection) => connection.close()))
  }
}

async function converse(
  input: string,
  connections: Connection[],
  { model, system, maxTurns = 1 }: AskOptions,
): Promise<Asked> {
  const tools: { tool: ToolDefinition; server: Connection }[] = []
  for (const server of connections)
    tools.push(...(await server.tools()).map((tool) => ({ tool, server })))
  const names = tools.map(({ tool }) => tool.name)
  const twice = names.find((name, i) => names.indexOf(name) !== i)
  if (twice || names.length === 0)
    throw new FrozenEvalError(
      'usage',
      twice
        ? `Two servers have a tool named ${twice}. Test them apart.`
        : 'The servers have no tools.',
    )
  const offered = new Map(
    providerNames(names).map((name, i) => [name, tools[i] as (typeof tools)[number]]),
  )
  const renamed = [...offered].flatMap(([name, { tool }]) =>
    name === tool.name ? [] : [[name, tool.name]],
  )
  if (renamed.length > 0) recordStep({ metadata: { toolNames: Object.fromEntries(renamed) } })

  const chat = chatWith(
    model,
    [...offered].map(([name, { tool }]) => ({ ...tool, name })),
    input,
    system,
  )
  const asked: Asked = { input, text: '', toolCalls: [], results: [] }
  for (let turn = 1; ; turn++) {
    const { text = '', toolCalls } = await chat.next()
    asked.text = text
    asked.toolCalls.push(
      ...toolCalls.map(({ name, args }) => ({ name: offered.get(name)?.tool.name ?? name, args })),
    )
    if (toolCalls.length === 0 || turn === maxTurns) return asked
    const results: ToolResult[] = []
    for (const { name, args } of toolCalls) {
      const found = offered.get(name)
      const problem = found
        ? 'The arguments are not a JSON object.'
        : `There is no tool named ${name}.`
      results.push(
        found && isObject(args)
          ? await found.server.call(found.tool.name, args)
          : { text: problem, isError: true },
      )
    }
    asked.results.push(...results)
    chat.answer(results)
  }
}
