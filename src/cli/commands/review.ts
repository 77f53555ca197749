import { resolve } from 'node:path'
import { createInterface } from 'node:readline'
import { shownPath } from '../../cassette/store/store.js'
import { correctedRates, describeCorrected } from '../../report/labels/corrected.js'
import { type Group, groupsOf, groupTitle } from '../../report/labels/groups.js'
import { drawSamples, sampledOutputs } from '../../report/labels/sample.js'
import { isMocked } from '../../report/results/figures.js'
import {
  exactKey,
  labelFinder,
  labelsName,
  type Output,
  outputsOf,
  readable,
  readLabels,
  setLabel,
} from '../../report/results/labels.js'
import type { Results } from '../../report/results/results.js'
import type { Command, Flags } from '../command.js'
import { misuse, numberFlag, resultsFlag, resultsFrom, textFlag } from '../flags.js'
import { safe } from '../output.js'

export const labelsFlag = { '--labels <file>': `Default: ${labelsName}` }

const indented = (text: string): string => text.replace(/^/gm, '  ')

export const review: Command = {
  usage: 'review',
  summary:
    "Label the last run's outputs as good or bad. The judges' scores are not shown, so they cannot sway you.",
  flags: {
    '--sample <count>':
      'Draw this many outputs at random from each suite and variant, for a corrected pass rate.',
    '--seed <text>': 'Makes the draw repeatable. Default: a new one each time.',
    '--suite <name>': 'Only this suite.',
    '--variant <name>': 'Only this variant.',
    '--all': 'Ask again about outputs that have a label.',
    ...labelsFlag,
    ...resultsFlag,
  },
  async run(_, flags) {
    const file = resolve(textFlag(flags, 'labels') ?? labelsName)
    const labelOf = labelFinder(readLabels(file).labels)
    const results = chosen(resultsFrom(flags), flags)
    const size = numberFlag(flags, 'sample')
    const outputs =
      size === undefined
        ? outputsOf(results)
        : drawn(file, groupsOf(results), size, textFlag(flags, 'seed'))
    const waiting = outputs.filter((output) => {
      const label = labelOf(output)
      // A sample counts a label only if it was given to the whole of a long output.
      return flags.all || !label || (size !== undefined && exactKey(label) !== exactKey(output))
    })
    await askAbout(waiting, file)
    const labels = readLabels(file)
    const lines = [
      `\n${waiting.length === 0 ? 'No output is waiting for a label. ' : ''}Labels in ${shownPath(file)}: ${labels.labels.length}.`,
      ...correctedRates(results, labels).map(
        (rate) => `${rate.title}: ${describeCorrected(rate).join('\n  ')}`,
      ),
    ]
    console.log(safe(lines.join('\n')))
    return 0
  },
}

function chosen(results: Results, flags: Flags): Pick<Results, 'tests'> {
  let { tests } = results
  for (const field of ['suite', 'variant'] as const) {
    const name = textFlag(flags, field)
    if (name === undefined) continue
    const names = [...new Set(tests.flatMap(({ row }) => row?.[field] ?? []))]
    if (!names.includes(name))
      misuse(`The last run has no ${field} "${name}". It has: ${names.join(', ') || 'none'}.`)
    tests = tests.filter(({ row }) => row?.[field] === name)
  }
  return { tests }
}

function drawn(file: string, all: Group[], size: number, seed?: string): Output[] {
  if (!Number.isInteger(size) || size < 1)
    misuse('--sample takes the number of outputs to label, such as 50.')
  const scored = all.filter(({ outputs }) => outputs.length > 0)
  // A mock's answer that no judge read, as in the test that init writes, is not worth a label.
  const real = scored.filter(({ outputs }) =>
    outputs.some(({ run }) => !isMocked(run) || run.judges.calls > 0),
  )
  const groups = real.length > 0 ? real : scored
  if (groups.length === 0) misuse('No output was scored in the last run, so none can be drawn.')
  const labels = drawSamples(file, groups, size, seed)
  return groups.flatMap((group) => {
    const outputs = sampledOutputs(group, labels)
    const title = groupTitle(group.name)
    console.log(safe(`Random sample of ${title}: ${outputs.length} of ${group.outputs.length}.`))
    return outputs
  })
}

function described(item: Output): string {
  const { input, output } = readable(item)
  const { context, expected } = item.run.shown ?? {}
  const parts = { Input: input, Context: context?.join('\n\n'), Expected: expected, Output: output }
  return Object.entries(parts)
    .flatMap(([title, text]) => (text === undefined ? [] : `${title}\n${indented(text)}`))
    .join('\n')
}

async function askAbout(waiting: Output[], file: string): Promise<void> {
  const terminal = createInterface({ input: process.stdin })
  const lines = terminal[Symbol.asyncIterator]()
  const ask = async (): Promise<[choice: string, note?: string]> => {
    process.stdout.write('Good? y, n, s (skip) or q (quit), then any note: ')
    const { value = 'q' } = await lines.next()
    const [, choice, note] =
      /^\s*(y(?:es)?|no?|s(?:kip)?|q(?:uit)?)(?:\s+(.+))?\s*$/i.exec(value) ?? []
    return choice ? [choice.charAt(0).toLowerCase(), note] : ask()
  }
  try {
    for (const [i, item] of waiting.entries()) {
      console.log(safe(`\n${i + 1} of ${waiting.length}: ${item.test}\n${described(item)}`))
      const [choice, note] = await ask()
      if (choice === 'q') break
      if (choice !== 's') setLabel(file, item, { passed: choice === 'y', note })
    }
  } finally {
    terminal.close()
  }
}
