import { shownPath } from '../../cassette/store/store.js'
import { loadRun } from '../../cassette/to-run.js'
import { costUnder, latencyUnder, tokensUnder } from '../../metrics/budget/budgets.js'
import { evaluate } from '../../metrics/evaluate.js'
import type { Result } from '../../metrics/result.js'
import { toolCalled } from '../../metrics/tools/called.js'
import { columns } from '../../report/views/terminal.js'
import type { Command } from '../command.js'
import { jsonFlag, listFlag, misuse, numberFlag } from '../flags.js'
import { someCassettes } from '../open.js'
import { show, withProgress } from '../output.js'

export const evalCommand: Command = {
  usage: 'eval <...paths>',
  summary: 'Check each stored run against budgets and required tools.',
  flags: {
    '--max-cost <usd>': 'As costUnder.',
    '--max-tokens <count>': 'As tokensUnder.',
    '--max-latency <ms>': 'As latencyUnder.',
    '--tool <name...>': 'As toolCalled. May be repeated.',
    ...jsonFlag,
  },
  async run(paths, flags) {
    const budgets = Object.entries({
      maxCost: costUnder,
      maxTokens: tokensUnder,
      maxLatency: latencyUnder,
    }).flatMap(([name, make]) => {
      const limit = numberFlag(flags, name)
      return limit === undefined ? [] : [make(limit)]
    })
    const metrics = [...budgets, ...listFlag(flags, 'tool').map((name) => toolCalled(name))]
    if (metrics.length === 0)
      misuse('eval needs something to check: --max-cost, --max-tokens, --max-latency or --tool.')
    const cassettes: (Result & { file: string })[] = await Promise.all(
      withProgress('Checking', someCassettes(paths), async (file) => {
        const run = loadRun(file)
        return { file: shownPath(file), ...(await evaluate(metrics, run.output, {}, { run })) }
      }),
    )
    const passed = cassettes.every((one) => one.passed)
    show(flags, { passed, cassettes }, () =>
      cassettes
        .flatMap((one) => [
          one.file,
          ...columns(one.metrics.map(({ status, name, reason }) => [status, name, reason])),
        ])
        .join('\n'),
    )
    return passed ? 0 : 1
  },
}
