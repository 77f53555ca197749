import { resolve } from 'node:path'
import type { Base } from '../report/compare/base.js'
import { judgeRun, type Limits, type Rule, rules } from '../report/gate/gate.js'
import type { Results } from '../report/results/results.js'
import { editedSince } from '../report/results/stale.js'
import { publish } from '../report/views/github/publish.js'
import { markdownOf } from '../report/views/markdown.js'
import { terminalOf } from '../report/views/terminal.js'
import { messageOf } from '../run/error.js'
import { markdownText } from '../run/markdown-text.js'
import type { ExitCode, Flags } from './command.js'
import {
  jsonFlag,
  listFlag,
  misuse,
  numberFlag,
  resultsFrom,
  shareFlag,
  textFlag,
} from './flags.js'
import { inert, safe, show } from './output.js'

export const limitFlags = {
  '--max-cost <usd>': 'The most that the whole run may cost.',
  '--max-regression <drop>':
    "The most that a metric's mean may fall. Default: no more than chance explains.",
  '--max-cost-increase <share>': 'For each test or suite. Default: 50%',
  '--max-token-increase <share>': 'For each test or suite. Default: 50%',
  '--max-latency-increase <share>': 'For each test or suite. Default: no limit',
  '--totals': 'Apply the three increases to the whole run, and not to each test or suite.',
  '--allow <rule...>': `Report but do not fail: ${rules.join(', ')}.`,
}

export const gateFlags = {
  ...limitFlags,
  '--partial': 'Accept results from a filtered run or one shard.',
  '--github': 'Write annotations, the job summary and the pull request comment.',
  '--report-url <url>': 'With --github: where the HTML report is, to link to it.',
  ...jsonFlag,
}

export function limitsFrom(flags: Flags): Limits {
  const allow = listFlag(flags, 'allow').flatMap((list) => list.split(',')) as Rule[]
  const unknown = allow.find((rule) => !rules.includes(rule))
  if (unknown !== undefined)
    misuse(`--allow has no rule "${unknown}". The rules are: ${rules.join(', ')}.`)
  return {
    maxCost: numberFlag(flags, 'maxCost'),
    maxRegression: shareFlag(flags, 'maxRegression', 1),
    maxIncrease: {
      tokens: shareFlag(flags, 'maxTokenIncrease'),
      costUsd: shareFlag(flags, 'maxCostIncrease'),
      durationMs: shareFlag(flags, 'maxLatencyIncrease'),
    },
    totals: flags.totals === true,
    allow,
  }
}

/** The last run's results, unless the code has changed since. A file named in `--results` is trusted. */
export function currentResults(flags: Flags): Results {
  const results = resultsFrom(flags)
  const baseline = resolve(String(flags.baseline))
  const edited = flags.results ? [] : editedSince(results, process.cwd())
  const first = edited.find((path) => resolve(path) !== baseline)
  if (first) misuse(`${first} changed after the last run. Run the tests again: npx vitest run`)
  return results
}

/** What `gate`, `golden compare` and `drift` share. */
export async function runGate(
  flags: Flags,
  load: () => Promise<{ results: Results; base: Base; notes?: string[] }>,
): Promise<ExitCode> {
  const root = process.cwd()
  const limits = limitsFrom(flags)
  const link = textFlag(flags, 'reportUrl')
  if (link !== undefined && !(/^https?:/.test(link) && URL.canParse(link)))
    misuse(`--report-url takes an http or https address, and not "${link}".`)
  const { results, base, notes = [] } = await load()
  const { verdict } = judgeRun(results, base, root, limits)
  verdict.notes.push(...notes)
  if (verdict.passed && !results.complete && !flags.partial) {
    misuse(
      'The last run was filtered, or was one shard. Run the whole suite, merge the shards with vitest --merge-reports, or pass --partial.',
    )
  }
  if (flags.json) show(flags, verdict, () => '')
  else console.log(inert(terminalOf(verdict)))
  if (flags.github)
    await publish(root, verdict.findings, (maxBytes, brief) =>
      markdownOf(verdict, maxBytes, { brief, link }),
    )
  return verdict.passed ? 0 : 1
}

/** Or the pull request would keep the last run's green comment. */
export async function publishFailure(error: unknown): Promise<void> {
  const text = `## ❌ frozen-eval: could not run\n\n${markdownText(safe(messageOf(error)).slice(0, 2000))}\n`
  await publish(process.cwd(), [], () => text)
}
