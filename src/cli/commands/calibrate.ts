import { columns } from '../../report/views/terminal.js'
import { type Calibration, calibrate } from '../../stats/calibrate.js'
import type { Command } from '../command.js'
import { jsonFlag, numberFlag, resultsFlag } from '../flags.js'
import { datasetRows, reviewedRows } from '../labelled-rows.js'
import { show } from '../output.js'
import { labelsFlag } from './review.js'

function described(found: Calibration & { name: string }): string {
  const { interval, baseline, bestThreshold, confusion } = found
  const figure = (value?: number): string | undefined => value?.toFixed(3)
  const rows = [
    ['Rows', `${found.count}, of which ${found.unanswered} have no verdict`],
    [
      'Accuracy',
      figure(found.accuracy)?.concat(
        interval ? ` (95% interval ${figure(interval.low)} to ${figure(interval.high)})` : '',
      ),
    ],
    [
      'Constant answer',
      baseline && `${figure(baseline.accuracy)}, by always saying ${baseline.label}`,
    ],
    ['Positional agreement', figure(found.positionalAgreement)],
    ["Cohen's kappa", figure(found.kappa)],
    ['Pearson', figure(found.pearson)],
    ['Spearman', figure(found.spearman)],
    ['Kendall tau-b', figure(found.kendallTauB)],
    [
      'Best threshold',
      bestThreshold &&
        `${figure(bestThreshold.threshold)}, for an accuracy of ${figure(bestThreshold.accuracy)} on these rows`,
    ],
  ].filter((row): row is string[] => row[1] !== undefined)
  const names = confusion?.labels.map((label) => String(label ?? 'no verdict')) ?? []
  const matrix = confusion?.counts.map((counts, i) => [names[i] as string, ...counts.map(String)])
  return [
    found.name,
    ...columns(rows),
    ...(matrix ? ['', ...columns([['human \\ judge', ...names], ...matrix])] : []),
  ].join('\n')
}

export const calibrateCommand: Command = {
  usage: 'calibrate [dataset]',
  summary: "Set judges against human labels: those from review, or a dataset's.",
  flags: {
    '--metric <name>': 'With a dataset, run this judged metric on each row, which needs a key.',
    '--human <column>': 'Default: human',
    '--judge <column>': 'Stored verdicts. Default: judge',
    '--swapped <column>': "A pairwise judge's verdicts in the other order.",
    '--column <field=column...>': 'Where output, input, expected or context is.',
    '--where <column=value...>': 'Keep only these rows.',
    '--threshold <score>': "The judge's lowest passing score. Default: the metric's, else 0.5",
    '--human-threshold <rating>': 'The lowest human rating that passes.',
    '--min-kappa <kappa>': 'Exit with 1 below this.',
    '--cassette <file>': "For --metric's verdicts. Default: <dataset>.cassette.json",
    ...labelsFlag,
    ...resultsFlag,
    ...jsonFlag,
  },
  async run([dataset], flags) {
    const [given, humanThreshold, least] = ['threshold', 'humanThreshold', 'minKappa'].map((name) =>
      numberFlag(flags, name),
    )
    const sets = dataset ? [await datasetRows(dataset, flags)] : reviewedRows(flags)
    const judges = sets.map(({ name, threshold, rows }) => ({
      name,
      ...calibrate(rows, { threshold: given ?? threshold, humanThreshold }),
    }))
    show(flags, { judges }, () => judges.map(described).join('\n\n'))
    return Number(least !== undefined && judges.some(({ kappa = -1 }) => kappa < least))
  },
}
