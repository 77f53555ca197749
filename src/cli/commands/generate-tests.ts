import { basename } from 'node:path'
import { cassetteRun } from '../../cassette/to-run.js'
import { sumOf } from '../../report/results/figures.js'
import type { Command } from '../command.js'
import { misuse, textFlag } from '../flags.js'
import { openCassette, someCassettes } from '../open.js'
import { emit, forceFlag } from '../output.js'
import { literal, pathFrom } from '../source-text.js'

const headroom = 1.5

function testOf(file: string, from: string, runsAgent: boolean): string {
  const cassette = openCassette(file)
  const run = cassetteRun(cassette)
  const url = `new URL(${literal(pathFrom(from, file).replace(/[%#?]/g, encodeURIComponent))}, import.meta.url)`
  const tokens = sumOf([run.usage.inputTokens, run.usage.outputTokens])
  const calls = run.toolCalls.map((call) => `\n    ${literal(call)},`).join('')
  const reply = run.llmCalls.at(-1)?.text
  const checks = [
    `expect(run.llmCalls).toHaveLength(${run.llmCalls.length})`,
    calls ? `expect(run).toHaveToolSequence([${calls}\n  ])` : 'expect(run.toolCalls).toEqual([])',
    tokens && `expect(run).toUseTokensUnder(${Math.ceil(tokens * headroom)})`,
    run.costUsd && `expect(run).toCostUnder(${Number((run.costUsd * headroom).toPrecision(2))})`,
    typeof run.output === 'string'
      ? `expect(${runsAgent ? 'output' : 'run.output'}).toBe(${literal(run.output)})`
      : reply && `expect(run.llmCalls.at(-1)?.text).toBe(${literal(reply)})`,
  ]
  const title = literal(cassette.test ?? basename(file, '.json'))
  const body = checks
    .filter(Boolean)
    .map((line) => `  ${line}\n`)
    .join('')
  if (!runsAgent) return `test(${title}, () => {\n  const run = loadRun(${url})\n${body}})\n`
  const input =
    run.input ?? run.llmCalls[0]?.messages?.findLast(({ role }) => role === 'user')?.content
  const call = `${typeof run.output === 'string' ? 'const output = ' : ''}await agent(${literal(input)})`
  return `test(${title}, withCassette({ path: ${url} })(async () => {\n  ${call}\n  const run = fe.run()\n${body}}))\n`
}

export const generateTests: Command = {
  usage: 'generate-tests <...paths>',
  summary: "Write a Vitest file that pins each cassette's tools, output and budgets.",
  flags: {
    '--agent <file#export>':
      "Replay this function with each cassette's input. Without it, only the stored runs are checked.",
    '-o, --output <file>': 'Default: stdout.',
    ...forceFlag,
  },
  async run(paths, flags) {
    const from = textFlag(flags, 'output') ?? 'generated.test.ts'
    const agent = textFlag(flags, 'agent')
    const [, module = '', name = 'default'] =
      (agent &&
        (/^([^#]+)(?:#([\w$]+))?$/.exec(agent) ??
          misuse('--agent takes a file and its export: src/agent.ts#ask'))) ||
      []
    const imports = [
      `import { ${agent ? 'fe, withCassette' : 'loadRun'} } from 'frozen-eval'`,
      "import { expect, test } from 'vitest'",
      ...(agent
        ? [
            `import { ${name === 'agent' ? name : `${name} as agent`} } from ${literal(pathFrom(from, module).replace(/\.([cm]?)ts$/, '.$1js'))}`,
          ]
        : []),
    ]
    emit(
      flags,
      [
        `${imports.join('\n')}\n`,
        ...someCassettes(paths).map((file) => testOf(file, from, agent !== undefined)),
      ].join('\n'),
    )
    return 0
  },
}
