import { warnInTest } from './test-warning.js'
import {
  forModel,
  inTest,
  isWrapped,
  type ResultUse,
  ranInFormatOne,
  type ToolOptions,
  tool,
} from './trace.js'

type Method = (...args: unknown[]) => unknown
type Tool = Record<string, unknown>

/**
 * Wraps each tool of a framework's list or table in `tool()`, and leaves the originals alone. It knows the
 * tools of the Vercel AI SDK, LangChain, the OpenAI Agents SDK, Mastra, LlamaIndex and the tool runners
 * of OpenAI's, Anthropic's and OpenRouter's SDKs, and plain functions.
 */
export function wrapTools<Tools extends object>(
  tools: Tools,
  options: Omit<ToolOptions, 'args'> = {},
): Tools {
  if (Array.isArray(tools)) return tools.map((one) => wrapped(one, undefined, options)) as Tools
  return Object.fromEntries(
    Object.entries(tools).map(([name, one]) => [name, wrapped(one, name, options)]),
  ) as Tools
}

// Only the model's arguments identify a call; the others carry ids, signals and callbacks.
const first = (input: unknown): unknown => input

function wrapped(given: Tool, key: string | undefined, own: Omit<ToolOptions, 'args'>): unknown {
  if (typeof given === 'function') {
    warnOfGenkitTool(given)
    return tool(key ?? (given as Method).name, given as Method, own)
  }
  const options = { ...own, [forModel]: resultUse(given) }
  const around = (method: string, name: unknown): unknown => {
    const run = given[method] as Method
    const call =
      method === 'execute' ? run.bind(given) : async (...all: unknown[]) => run.apply(given, all)
    const traced = tool(String(name), call, { ...options, args: first })
    return withMethod(given, method, traced)
  }
  const has = (method: string): boolean => typeof given?.[method] === 'function'
  if (has('_call')) return around('_call', given.name)
  if (has('invoke') && given.type === 'function') return agentsTool(given, options)
  if (has('call') && given.metadata) return around('call', (given.metadata as Tool).name)
  if (has('execute') && (key ?? given.name)) return around('execute', key ?? given.name)
  const runnable = runnableTool(given, key, options)
  if (runnable) return runnable
  // The provider, or the user's own loop, runs these.
  if (given?.inputSchema || given?.type) return given
  throw new TypeError(
    `wrapTools does not know the tool ${key ?? given?.name ?? 'given'}. Wrap its function in tool(name, fn).`,
  )
}

/** @internal For the tools of LangChain, OpenAI's two SDKs and the AI SDK, unless the app's code gets the result. */
export function resultUse(given: Tool | undefined): ResultUse | undefined {
  if (!given || given.toModelOutput || given.responseFormat === 'content_and_artifact')
    return undefined
  const isOpenais =
    given.type === 'function' &&
    (given.invoke ?? given.$callback ?? (given.function as Tool)?.function)
  if (given._call || isOpenais) return 'json'
  const isMastras = Symbol.for('mastra.core.tool.Tool') in Object(given)
  return given.execute && given.inputSchema && !isMastras ? 'json and clone' : undefined
}

/** Genkit looks a tool up by its name, and never calls the function that it was handed. */
function warnOfGenkitTool({ __action: action }: Tool): void {
  if (!action || !inTest()) return
  const { name } = action as Tool
  warnInTest({
    text:
      `wrapTools cannot reach the Genkit tool ${name}, so it runs on every replay. ` +
      `Wrap its function instead:  ai.defineTool(config, tool('${name}', fn))`,
  })
}

/** A tool that holds its function under one of the other usual names. */
function runnableTool(
  given: Tool | undefined,
  key: string | undefined,
  options: Omit<ToolOptions, 'args'>,
): Tool | undefined {
  const traced = (name: unknown, run: Method, args = first): Method =>
    isWrapped(run)
      ? run
      : tool(String(name), run, { ...options, args, [ranInFormatOne]: true } as ToolOptions<
          unknown[]
        >)
  const ofOpenai = openaiTool(given, traced)
  if (ofOpenai) return ofOpenai
  // OpenRouter's are of this shape.
  const declared = given?.type === 'function' && (given.function as Tool | undefined)
  if (declared && typeof declared.execute === 'function')
    return { ...given, function: runnableTool(declared, key, options) }
  const method = ['execute', 'run', 'handler'].find((one) => typeof given?.[one] === 'function')
  const name = given?.name ?? key ?? given?.id
  if (!given || !method || name === undefined) return undefined
  if (isWrapped(given[method])) return given
  return withMethod(given, method, traced(name, (given[method] as Method).bind(given)))
}

/** @internal A tool of OpenAI's `runTools` with its function wrapped. `args` reads what that is given. */
export function openaiTool(
  given: Tool | undefined,
  wrap: (name: string, run: Method, args: typeof first) => Method,
): Tool | undefined {
  const declared = given?.function as Tool | undefined
  if (typeof given?.$callback === 'function') {
    const $callback = { value: wrap(String(declared?.name), given.$callback as Method, first) }
    return Object.defineProperties({}, { ...Object.getOwnPropertyDescriptors(given), $callback })
  }
  if (typeof declared?.function !== 'function') return undefined
  const run = declared.function as Method
  const own = wrap(String(declared.name || run.name), run, declared.parse ? first : parsed)
  return { ...given, function: { ...declared, function: own } }
}

/** @internal Not a copy, whose getters could not reach the tool's private fields. */
export function withMethod(given: Tool, name: string, method: unknown): Tool {
  if (Object.isFrozen(given)) return { ...given, [name]: method }
  return new Proxy(given, {
    get: (target, field) => (field === name ? method : Reflect.get(target, field)),
  })
}

// The SDK gives nothing but this text, and stored recordings hold it as a plain Error.
const caught = 'An error occurred while running the tool.'

/** The Agents SDK turns a tool's error into text for the model. To the run it is still an error. */
function agentsTool(given: Tool, options: Omit<ToolOptions, 'args'>): Tool {
  const invoke = async (...all: unknown[]): Promise<unknown> => {
    const result = await (given.invoke as Method)(...all)
    if (typeof result === 'string' && result.startsWith(caught)) throw new Error(result)
    return result
  }
  const traced = tool(String(given.name), invoke, { ...options, args: (_, input) => parsed(input) })
  return withMethod(given, 'invoke', async (...all: unknown[]) => {
    try {
      return await traced(...all)
    } catch (error) {
      if (error instanceof Error && error.message.startsWith(caught)) return error.message
      throw error
    }
  })
}

function parsed(input: unknown): unknown {
  try {
    return JSON.parse(input as string)
  } catch {
    return input
  }
}
