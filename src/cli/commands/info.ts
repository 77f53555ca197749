import { isRecording } from '../../cassette/format/cassette.js'
import { sha256 } from '../../cassette/format/media.js'
import { shownPath } from '../../cassette/store/store.js'
import { cassetteRun } from '../../cassette/to-run.js'
import { contentOf } from '../../replay/save/join.js'
import { amounts } from '../../report/compare/changes.js'
import { digestOf } from '../../report/results/digest.js'
import { spendOf, sumOf } from '../../report/results/figures.js'
import { columns } from '../../report/views/terminal.js'
import { amountNames, shownAmount } from '../../report/views/units.js'
import type { Command } from '../command.js'
import { jsonFlag } from '../flags.js'
import { openCassette, someCassettes } from '../open.js'
import { show, withProgress } from '../output.js'

function infoOf(file: string) {
  const cassette = openCassette(file)
  const digest = digestOf(cassetteRun(cassette))
  const { test, about, unfinished, scores } = cassette
  const { input, output, usage, judges, spans } = digest
  // Of the calls and their answers alone: not their order, timing or price, nor the file's layout.
  const kept = cassette.spans.filter((span) => isRecording(span) || span.kind !== 'step')
  const fingerprint = sha256(
    kept
      .map((span) => sha256(contentOf(span)))
      .sort()
      .join(),
  ).slice(0, 16)
  return {
    file: shownPath(file),
    test,
    about,
    unfinished,
    fingerprint,
    input,
    output,
    scores,
    usage,
    ...spendOf([digest]),
    judges,
    spans,
  }
}

type Info = ReturnType<typeof infoOf>

function whole(one: Info): string {
  const facts = [
    ['Test', one.test],
    ['About', one.about],
    ['Unfinished', one.unfinished && 'the run that wrote it failed'],
    ['Fingerprint', one.fingerprint],
    ['Input', one.input],
    ['Output', one.output],
    ...amounts.map((name) => [amountNames[name], shownAmount(name, one[name])]),
    [
      'Judges',
      one.judges.calls > 0 &&
        `${one.judges.calls} calls, ${shownAmount('costUsd', one.judges.costUsd)}`,
    ],
  ].filter((row): row is string[] => typeof row[1] === 'string')
  const spans = one.spans.map((span, i) => [
    String(i + 1),
    span.kind,
    span.name,
    shownAmount('durationMs', span.durationMs),
    span.error ?? span.detail ?? '',
  ])
  return [one.file, ...columns(facts), '', 'Spans', ...columns(spans)].join('\n')
}

function listed(all: Info[]): string {
  const figures = (some: Info[]): string[] => [
    String(sumOf(some.map(({ spans }) => spans.length))),
    ...amounts.map((name) => shownAmount(name, sumOf(some.map((one) => one[name])))),
  ]
  const head = ['Fingerprint', 'Spans', ...amounts.map((name) => amountNames[name]), 'Cassette']
  const rows = all.map((one) => [one.fingerprint, ...figures([one]), one.file])
  return columns([head, ...rows, ['Total', ...figures(all), `${all.length} cassettes`]]).join('\n')
}

export const info: Command = {
  usage: 'info [...paths]',
  alias: 'inspect',
  summary: "Show a cassette's spans, usage and fingerprint, or list those of a folder.",
  flags: jsonFlag,
  async run(paths, flags) {
    const cassettes = withProgress('Reading', someCassettes(paths), infoOf)
    show(flags, { cassettes }, () =>
      cassettes.length === 1 ? whole(cassettes[0] as Info) : listed(cassettes),
    )
    return 0
  },
}
