import { scrub } from '../../cassette/secrets/finder.js'
import { judgeName } from '../../judge/spec.js'
import { evaluate } from '../../metrics/evaluate.js'
import type { Metrics } from '../../metrics/metric.js'
import type { Result } from '../../metrics/result.js'
import type { Sample } from '../../metrics/sample.js'
import { toolCallAccuracy } from '../../metrics/tools/trajectory.js'
import { currentSession } from '../../replay/session/active.js'
import { FrozenEvalError } from '../../run/error.js'
import { markdownText } from '../../run/markdown-text.js'
import { runOf } from '../../run/run.js'
import { currentScope } from '../../run/scope.js'
import { type Asked, type AskOptions, askWithTools } from './ask.js'
import { type McpServer, nameOf } from './server.js'

export interface SideBySideOptions extends Pick<AskOptions, 'system' | 'maxTurns'> {
  models: readonly AskOptions['model'][]
  /** By name. */
  toolSets: Record<string, readonly McpServer[]>
  /** Default: `toolCallAccuracy()`, against each case's `expectedTools`. */
  metrics?: Metrics
}

export interface Variant {
  model: string
  toolSet: string
  /** How many cases passed. */
  passed: number
  /** One for each case, in order, so that `compare` can pair two variants. */
  results: (Result & Asked)[]
}

/** Two versions of a server often have one name, and must not get each other's recordings. */
function namedApart(toolSets: SideBySideOptions['toolSets']): [string, readonly McpServer[]][] {
  const sets = Object.entries(toolSets)
  if (currentSession()?.replaysFormatOne) return sets
  return sets.map(([set, servers]) => [
    set,
    servers.map((one) => ({ ...one, name: `${set}/${nameOf(one)}` })),
  ])
}

/** Runs every case on every model and tool set. A low score is reported; a provider's error is thrown. */
export async function sideBySide(
  cases: readonly (Sample & { input: string })[],
  options: SideBySideOptions,
): Promise<{ variants: Variant[]; markdown: string }> {
  const { models = [], toolSets = {}, metrics = toolCallAccuracy(), ...rest } = options
  if (cases.length * models.length * Object.keys(toolSets).length === 0) {
    throw new FrozenEvalError(
      'usage',
      'sideBySide needs at least one case, one of models and one of toolSets.',
    )
  }
  const spans = () => currentScope()?.recorder.snapshot()?.().spans
  const variants: Variant[] = []
  for (const model of models) {
    for (const [toolSet, servers] of namedApart(toolSets)) {
      const results: Variant['results'] = []
      for (const sample of cases) {
        const from = spans()?.length ?? 0
        const asked = await askWithTools(sample.input, { ...rest, model, servers })
        // Budgets and order must see this case's spans alone.
        const own = spans()
          ?.slice(from)
          .map((span) => ({
            ...span,
            parent:
              span.parent !== undefined && span.parent >= from ? span.parent - from : undefined,
          }))
        const run = own && runOf(own)
        results.push({
          ...asked,
          ...(await evaluate(
            metrics,
            asked.text,
            run ? sample : { ...sample, toolCalls: asked.toolCalls },
            { run },
          )),
        })
      }
      variants.push({
        model: judgeName(model),
        toolSet,
        passed: results.filter(({ passed }) => passed).length,
        results,
      })
    }
  }
  const cell = (result?: Result): string =>
    `${result?.passed ? '✅' : '❌'} ${result?.score?.toFixed(2) ?? 'no score'}`
  const rows = [
    ['Case', ...variants.map(({ model, toolSet }) => markdownText(`${model}, ${toolSet}`))],
    ['---', ...variants.map(() => '---')],
    ...cases.map(({ input }, i) => [
      markdownText(scrub(input)),
      ...variants.map(({ results }) => cell(results[i])),
    ]),
    ['Passed', ...variants.map(({ passed }) => `${passed} of ${cases.length}`)],
  ]
  return { variants, markdown: rows.map((row) => `| ${row.join(' | ')} |\n`).join('') }
}
