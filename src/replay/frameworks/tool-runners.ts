import type { ToolOptions } from '../../run/trace.js'
import { openaiTool, withMethod } from '../../run/wrap-tools.js'
import { patch } from '../transports/patch.js'
import { type Foreign, followed, type Method, withFirst } from './call.js'

// The loops of the providers' own SDKs: OpenAI's `runTools` and Anthropic's `toolRunner`.

const patched = new WeakSet<object>()

function followedOpenaiTool(tool: Foreign): unknown {
  const own = openaiTool(tool, (name, run, args) =>
    followed(run, (input, runner) => ({
      names: [name],
      args: [args(input)],
      runner,
    })),
  )
  return own ?? tool
}

export const openai = {
  Completions(Class: Foreign): unknown {
    if (typeof Class.prototype.runTools !== 'function' || patched.has(Class)) return Class
    patched.add(Class)
    patch<unknown, Foreign[]>(Class.prototype, 'runTools', (_, [body, ...rest], original) =>
      original({ ...body, tools: body?.tools?.map(followedOpenaiTool) }, ...rest),
    )
    return Class
  },
}

/** The runner words a `ToolError` its own way. Each copy of the SDK loads that class just before it. */
let errors: ToolOptions['errors']

function anthropicFollower(): (tool: Foreign) => unknown {
  const own = errors
  return (tool) => {
    if (typeof tool?.run !== 'function' || typeof tool.name !== 'string') return tool
    const run = followed(tool.run, (input) => ({ names: [tool.name], args: [input], errors: own }))
    return withMethod(tool, 'run', (...args: unknown[]) => run.apply(tool, args))
  }
}

export const anthropic = {
  ToolError(Class: Foreign): unknown {
    errors = [Class]
    return Class
  },
  runRunnableTool: (run: Method): Method => withFirst(run, anthropicFollower()),
  // In earlier versions, this ran the tools itself.
  generateToolResponse(run: Method): Method {
    const follow = anthropicFollower()
    return withFirst(run, (params) => ({ ...params, tools: params?.tools?.map(follow) }))
  },
}
