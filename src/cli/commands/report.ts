import { statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { shownPath, writeWhole } from '../../cassette/store/store.js'
import { committedBase, savedBase } from '../../report/compare/base.js'
import { judgeRun } from '../../report/gate/gate.js'
import { readResults, resultsIn } from '../../report/results/read.js'
import { historyFolder, resultsFile, resultsFolder } from '../../report/results/write.js'
import { markdownOf } from '../../report/views/markdown.js'
import { milestoneOf, pageOf } from '../../report/views/page/page.js'
import type { Command } from '../command.js'
import { jsonFlag, misuse, textFlag } from '../flags.js'
import { limitFlags, limitsFrom } from '../gating.js'
import { checkFree, safe, show, withProgress } from '../output.js'

export const report: Command = {
  usage: 'report [...results]',
  summary:
    'Write the last run as one HTML file or as Markdown. Of several result files, the newest is shown and all make the trends.',
  flags: {
    '-o, --output <file>': 'Default: .frozen-eval/report.html, or stdout for Markdown.',
    '--format <html|markdown>': "Default: by the output's extension, else html.",
    '--base <ref>': 'Show the change from this git ref.',
    '--baseline <file>': 'Show the change from this baseline.',
    ...limitFlags,
    '--force': 'Replace an output file that is not .html or .md.',
    ...jsonFlag,
  },
  async run(paths, flags) {
    const files = paths.flatMap((path) =>
      statSync(path, { throwIfNoEntry: false })?.isDirectory() ? resultsIn(path) : path,
    )
    if (paths.length > 0 && files.length === 0) misuse(`There are no results in ${paths[0]}.`)
    const root = process.cwd()
    const [output, ref, baseline] = ['output', 'base', 'baseline'].map((name) =>
      textFlag(flags, name),
    )
    const format =
      textFlag(flags, 'format') ?? (/\.(?:md|markdown)$/i.test(output ?? '') ? 'markdown' : 'html')
    if (!['html', 'markdown', 'md'].includes(format))
      misuse(`--format is html or markdown, and not "${format}".`)
    const milestones = (paths: string[]) =>
      withProgress('Reading results', paths, (path) => ({
        path,
        ...milestoneOf(readResults(resolve(path))),
      }))
    const given = files.length > 1 ? milestones(files).sort((a, b) => (a.at < b.at ? -1 : 1)) : []
    const results = readResults(resolve(given.at(-1)?.path ?? files[0] ?? resultsFile(root)))
    const base = ref
      ? committedBase(root, ref, results, baseline)
      : baseline
        ? savedBase(resolve(baseline))
        : undefined
    const { verdict, pairs } = judgeRun(results, base, root, limitsFrom(flags))
    if (flags.json) show(flags, verdict, () => '')
    else if (format !== 'html' && !output) process.stdout.write(markdownOf(verdict))
    if (!output && (flags.json || format !== 'html')) return 0

    const earlier =
      files.length === 0 && format === 'html'
        ? milestones(resultsIn(historyFolder(root)).slice(-20)).filter(
            ({ at }) => at < results.createdAt,
          )
        : given.slice(0, -1)
    const file = resolve(output ?? join(resultsFolder, 'report.html'))
    const taken = statSync(file, { throwIfNoEntry: false })?.size
    if (taken && !/\.(?:html?|md|markdown)$/i.test(file)) checkFree(file, flags)
    writeWhole(
      file,
      format === 'html'
        ? pageOf(results, verdict, pairs, [...earlier, milestoneOf(results)])
        : markdownOf(verdict),
    )
    if (!flags.json) console.log(safe(`Wrote ${shownPath(file)}.`))
    return 0
  },
}
