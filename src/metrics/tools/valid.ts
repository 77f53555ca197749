import * as z from 'zod/mini'
import type { ToolCall, ToolDefinition } from '../../run/span.js'
import type { Metric, MetricOptions } from '../metric.js'
import { plainMetric } from '../plain.js'
import { type Schema, schemaProblems } from '../structure/validate.js'
import { checkCallsKnown, readCalls } from './calls.js'
import { isBrokenObject } from './compare-args.js'
import { counted, listed, showCall } from './show.js'

export interface ToolArgsValidOptions extends MetricOptions {
  /** By tool name. Others are checked against the schema that the model was offered. */
  schemas?: Record<string, Schema>
}

/** The share of calls whose arguments fit their tool's schema. */
export function toolArgsValid(options?: ToolArgsValidOptions): Metric {
  const own = { schemas: z.optional(z.record(z.string(), z.unknown())) }
  return plainMetric('toolArgsValid', own, options, ({ schemas = {} }) => ({
    needs: ['toolCalls'],
    async measure({ toolCalls = [], run }) {
      checkCallsKnown({ toolCalls, run })
      if (readCalls('toolCalls', toolCalls).length === 0) return { skipped: 'No tool was called.' }
      const requests = run?.llmCalls ?? []
      const offeredFor = (call: ToolCall): ToolDefinition[] =>
        requests.find((span) => span.toolCalls.includes(call))?.tools ??
        requests.flatMap((span) => span.tools ?? [])
      const problemsOf = async (call: ToolCall): Promise<string[]> => {
        const { name, args = {} } = call
        const offered = offeredFor(call)
        const given = Object.hasOwn(schemas, name)
        const tool = offered.findLast((one) => one.name === name)
        if (!given && !tool) {
          const asked = requests.some((span) => span.toolCalls.includes(call))
          if (asked ? offered.length > 0 : !run && Object.keys(schemas).length > 0)
            return ['the tool was not offered']
          throw new Error(
            `No schema is known for ${name}. Give one: toolArgsValid({ schemas: { ${name}: … } }).`,
          )
        }
        if (isBrokenObject(args)) return ['the arguments are not a valid JSON object']
        return schemaProblems(
          (given ? schemas[name] : (tool?.parameters ?? true)) as Schema,
          args,
          given,
        )
      }
      const invalid: string[] = []
      for (const call of toolCalls) {
        const problems = await problemsOf(call)
        if (problems.length > 0)
          invalid.push(`${showCall(call)}: ${problems.slice(0, 5).join('; ')}`)
      }
      const valid = toolCalls.length - invalid.length
      const reason = `${valid} of ${counted(toolCalls.length, 'call')} had valid arguments.${listed(invalid)}`
      return { score: valid / toolCalls.length, reason, details: { invalid } }
    },
  }))
}
