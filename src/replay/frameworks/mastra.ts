import { isWrapped } from '../../run/trace.js'
import { withMethod } from '../../run/wrap-tools.js'
import { mastraAnswer } from '../calls/tool/passed.js'
import { patch } from '../transports/patch.js'
import { followedTool } from './ai-sdk.js'
import { callFrameworkTool, type Foreign, type Method } from './call.js'

/** In a call's context: the tool's key in its agent's table, which is the name the model knows. */
const key = Symbol('name')

/**
 * The ids that `@mastra/core` gives its built-in tools for delegation, memory, plans and skills, spelled
 * as it spells them. They work on its own state.
 */
const steering =
  /^(?:(?:agent|workflow)-.|(?:update|set)-?working-?memory$|task_|subagent$|skill|(?:search|load)_(?:tool|skill)s?$)/i

function madeByMastra(): boolean {
  const frames = new Error().stack?.split('\n').filter((line) => /[/\\]/.test(line)) ?? []
  const caller = frames.findIndex((frame) => /\bcreateTool\b/.test(frame)) + 1
  return caller > 0 && /[/\\]@mastra[/\\]/.test(frames[caller] ?? '')
}

function followedExecute(id: string, execute: Method): Method {
  return (input, context) => {
    let suspended = false
    const holders = [context, context?.agent, context?.workflow]
    for (const holder of holders.filter((one) => typeof one?.suspend === 'function')) {
      const { suspend } = holder
      Reflect.set(holder, 'suspend', (...args: unknown[]) => {
        suspended = true
        return suspend(...args)
      })
    }
    const resume = mastraAnswer(context)
    return callFrameworkTool({
      names: [context?.[key] ?? id, id],
      args: resume === undefined ? [input] : [input, { resume }],
      run: () => execute(input, context),
      steers: () => suspended,
    })
  }
}

export const mastra = {
  Tool: (Class: Foreign): unknown =>
    new Proxy(Class, {
      construct(target, [options], newTarget) {
        const { id, execute } = options ?? {}
        const left =
          typeof execute !== 'function' ||
          isWrapped(execute) ||
          (steering.test(id) && madeByMastra())
        const given = left ? options : { ...options, execute: followedExecute(id, execute) }
        return Reflect.construct(target, [given], newTarget)
      },
    }),

  // An agent takes the AI SDK's tools too, and only here is any tool's key known.
  CoreToolBuilder(Class: Foreign): unknown {
    patch<unknown, Foreign[]>(Class.prototype, 'createExecute', (_, args, original) => {
      const [tool, options, ...rest] = args
      const name = options?.name
      if (typeof name !== 'string') return original(...args)
      if (!tool[Symbol.for('mastra.core.tool.Tool')])
        return original(followedTool(name, tool), options, ...rest)
      const execute = (input: unknown, context: object): unknown =>
        tool.execute(input, context && Object.assign(context, { [key]: name }))
      return original(withMethod(tool, 'execute', execute), options, ...rest)
    })
    return Class
  },
}
