import { statSync } from 'node:fs'
import { extname, join, resolve } from 'node:path'
import { shownPath } from '../../cassette/store/store.js'
import { writeWhole } from '../../cassette/store/write-whole.js'
import { judgeRun } from '../../report/gate/gate.js'
import { readLabels } from '../../report/results/labels.js'
import { resultsFolder } from '../../report/results/places.js'
import { readResults, resultsIn } from '../../report/results/read.js'
import { csvOf } from '../../report/views/csv.js'
import { markdownOf } from '../../report/views/markdown.js'
import { pack } from '../../report/views/page/build/pack.js'
import { pageOf } from '../../report/views/page/page.js'
import type { Command, Flags } from '../command.js'
import { jsonFlag, misuse, textFlag } from '../flags.js'
import { limitsFrom } from '../gating.js'
import { lastResultsFile } from '../last-results.js'
import { safe, show } from '../output.js'
import { mayReplace } from '../own-report.js'
import { baseFrom, labelsFrom, milestonesOf, pageFlags, runsBefore } from '../reporting.js'

const formats = new Map([
  ['html', 'html'],
  ['markdown', 'markdown'],
  ['md', 'markdown'],
  ['csv', 'csv'],
])

function formatFrom(flags: Flags, output = ''): string {
  const named = textFlag(flags, 'format')
  if (named === undefined) return formats.get(extname(output).slice(1).toLowerCase()) ?? 'html'
  return formats.get(named) ?? misuse(`--format is html, markdown or csv, and not "${named}".`)
}

export const report: Command = {
  usage: 'report [...results]',
  summary:
    'Write the last run as one HTML file, as Markdown or as CSV. Of several result files, the newest is shown and all make the trends.',
  flags: {
    '-o, --output <file>': 'Default: .frozen-eval/report.html, or stdout for Markdown and CSV.',
    '--format <html|markdown|csv>': "Default: by the output's extension, else html.",
    ...pageFlags,
    '--force': 'Replace an output file that is not an earlier report.',
    ...jsonFlag,
  },
  async run(paths, flags) {
    const files = paths.flatMap((path) =>
      statSync(path, { throwIfNoEntry: false })?.isDirectory() ? resultsIn(path) : path,
    )
    if (paths.length > 0 && files.length === 0) misuse(`There are no results in ${paths[0]}.`)
    const root = process.cwd()
    const output = textFlag(flags, 'output')
    const format = formatFrom(flags, output)
    const usual = format === 'html' && !flags.json ? join(resultsFolder, 'report.html') : undefined
    const file = output ?? usual
    if (file && !flags.force && !mayReplace(file)) {
      misuse(
        `${shownPath(file)} exists, and is not a report. Name another file, or pass --force to replace it.`,
      )
    }

    const given = files.length > 1 ? milestonesOf(files) : []
    const results = readResults(resolve(given.at(-1)?.path ?? files[0] ?? lastResultsFile()))
    const base = baseFrom(flags, root, results)
    const { verdict, pairs } = judgeRun(results, base, root, limitsFrom(flags))
    const text = (): string => {
      if (format !== 'html') return format === 'csv' ? csvOf(results) : markdownOf(verdict)
      const earlier = files.length === 0 ? runsBefore(results, root) : given.slice(0, -1)
      const labels = readLabels(labelsFrom(flags))
      return pageOf(pack({ root, results, base, verdict, pairs, earlier, labels }))
    }

    if (flags.json) show(flags, verdict, () => '')
    if (file) writeWhole(resolve(file), text())
    if (!flags.json) process.stdout.write(file ? `${safe(`Wrote ${shownPath(file)}.`)}\n` : text())
    return 0
  },
}
