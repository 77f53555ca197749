import { resolve } from 'node:path'
import { createInterface } from 'node:readline'
import { shownPath } from '../../cassette/store/store.js'
import { labelsName, outputsOf, readLabels, writeLabels } from '../../report/results/labels.js'
import type { Command } from '../command.js'
import { resultsFlag, resultsFrom, textFlag } from '../flags.js'
import { safe } from '../output.js'

export const labelsFlag = { '--labels <file>': `Default: ${labelsName}` }

const indented = (text: string): string => text.replace(/^/gm, '  ')

export const review: Command = {
  usage: 'review',
  summary:
    "Label the last run's outputs as good or bad. The judges' scores are not shown, so they cannot sway you.",
  flags: { '--all': 'Ask again about outputs that have a label.', ...labelsFlag, ...resultsFlag },
  async run(_, flags) {
    const file = resolve(textFlag(flags, 'labels') ?? labelsName)
    const labels = new Map(readLabels(file).map((label) => [label.key, label]))
    const waiting = outputsOf(resultsFrom(flags)).filter(({ key }) => flags.all || !labels.has(key))
    const terminal = createInterface({ input: process.stdin })
    const lines = terminal[Symbol.asyncIterator]()
    const ask = async (): Promise<[choice: string, note?: string]> => {
      process.stdout.write('Good? y, n, s (skip) or q (quit), then any note: ')
      const { value = 'q' } = await lines.next()
      const [, choice, note] =
        /^\s*(y(?:es)?|no?|s(?:kip)?|q(?:uit)?)(?:\s+(.+))?\s*$/i.exec(value) ?? []
      return choice ? [choice.charAt(0).toLowerCase(), note] : ask()
    }
    for (const [i, { run: _run, ...item }] of waiting.entries()) {
      const input = item.input === undefined ? '' : `Input\n${indented(item.input)}\n`
      console.log(
        safe(
          `\n${i + 1} of ${waiting.length}: ${item.test}\n${input}Output\n${indented(item.output)}`,
        ),
      )
      const [choice, note] = await ask()
      if (choice === 'q') break
      if (choice === 's') continue
      labels.set(item.key, { ...item, passed: choice === 'y', note })
      writeLabels(file, [...labels.values()])
    }
    terminal.close()
    console.log(
      safe(
        `\n${waiting.length === 0 ? 'No output is waiting for a label. ' : ''}Labels in ${shownPath(file)}: ${labels.size}.`,
      ),
    )
    return 0
  },
}
