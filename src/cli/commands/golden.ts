import { resolve } from 'node:path'
import { shownPath } from '../../cassette/store/store.js'
import { writeWhole } from '../../cassette/store/write-whole.js'
import { savedBase } from '../../report/compare/base.js'
import { defaultLimits, judgeRun } from '../../report/gate/gate.js'
import { baselineName, formatBaseline } from '../../report/results/baseline.js'
import type { Command } from '../command.js'
import { misuse, resultsFlag, textFlag } from '../flags.js'
import { currentResults, gateFlags, runGate } from '../gating.js'
import { show } from '../output.js'

export const golden: Command = {
  usage: 'golden <save|compare>',
  summary: 'Save the last run as the baseline, or compare the last run with it.',
  flags: {
    '--baseline <file>': `Default: ${baselineName}`,
    '--force': 'Save a run that failed.',
    ...resultsFlag,
    ...gateFlags,
  },
  async run([action], flags) {
    const file = resolve(textFlag(flags, 'baseline') ?? baselineName)
    if (action === 'compare')
      return runGate(flags, async () => ({ results: currentResults(flags), base: savedBase(file) }))
    if (action !== 'save') misuse(`golden takes save or compare, and not "${action}".`)
    const results = currentResults(flags)
    if (!results.complete && !flags.partial)
      misuse(
        'The last run left tests out, and so would the baseline. Run the whole suite, or pass --partial.',
      )
    const { verdict, pairs } = judgeRun(results, undefined, process.cwd(), defaultLimits)
    const saved = verdict.passed || flags.force === true
    if (saved) writeWhole(file, formatBaseline(results))
    show(flags, { saved, file: shownPath(file), tests: pairs.length }, () =>
      saved
        ? `Saved ${pairs.length} tests to ${shownPath(file)}. Commit it.`
        : `Not saved, since the last run did not pass (--force saves it anyway): ${verdict.findings[0]?.message}`,
    )
    return saved ? 0 : 1
  },
}
