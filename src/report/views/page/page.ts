import { createHash } from 'node:crypto'
import { amounts, type MetricChange } from '../../compare/changes.js'
import type { Pair } from '../../compare/pair.js'
import type { Verdict } from '../../gate/gate.js'
import { spendOf } from '../../results/figures.js'
import type { Results } from '../../results/results.js'
import { allRuns, meanScores } from '../../results/tally.js'
import { oneLine, sectionsOf, type Table } from '../sections.js'
import { amountNames, shownAmount, signed } from '../units.js'
import { histogram, type Point, trend } from './charts.js'
import { html, Markup } from './markup.js'
import { script } from './script.js'
import { style } from './style.js'
import { rowOf } from './test-view.js'

/** What a trend keeps of one run. */
export interface Milestone {
  at: string
  scores: Record<string, number>
  spend: ReturnType<typeof spendOf>
}

export function milestoneOf(results: Results): Milestone {
  const runs = allRuns(results)
  const spend = { ...spendOf(runs.map((run) => ({ ...run, trial: 1 }))), tools: [] }
  return { at: results.createdAt, scores: meanScores(runs.flatMap((run) => run.metrics)), spend }
}

const cardsShown = 24
const rowsShown = 100
const digest = (source: string): string =>
  `'sha256-${createHash('sha256').update(source).digest('base64')}'`

/** One file that loads nothing, and whose policy runs no script but its own. */
export function pageOf(
  results: Results,
  verdict: Verdict,
  pairs: Pair[],
  history: Milestone[],
): string {
  const { headline, counts, tables } = sectionsOf(verdict)
  const paired = new Map(pairs.map((pair) => [pair.test, pair]))
  const rows = results.tests
    .map((test) => rowOf(test, paired.get(test)?.before, paired.get(test)?.after))
    .sort((a, b) => Number(b.tags.includes('failed')) - Number(a.tags.includes('failed')))
  const records = allRuns(results).flatMap((run) => run.metrics)
  const pointsOf = (read: (milestone: Milestone) => unknown): Point[] =>
    history.flatMap((one) =>
      typeof read(one) === 'number' ? [{ at: one.at, value: read(one) as number }] : [],
    )
  const cards = verdict.metrics.slice(0, cardsShown).map((metric) => {
    const scores = records.flatMap(({ name, score }) =>
      name === metric.name && score !== undefined ? [score] : [],
    )
    return card(
      metric,
      scores,
      pointsOf(({ scores: means }) => means[metric.name]),
    )
  })
  const spending = amounts.map((name) => {
    const points = pointsOf(({ spend }) => spend[name])
    const line = trend(points, Math.max(...points.map(({ value }) => value)), (value) =>
      shownAmount(name, value),
    )
    return (
      line &&
      html`<div class="card">${amountNames[name]}<br><strong>${shownAmount(name, points.at(-1)?.value)}</strong>${line}</div>`
    )
  })
  const filters = ['failed', 'errored', 'changed', 'passed', 'skipped'].map(
    (tag) => html`<option>${tag}</option>`,
  )
  const data = new Markup(JSON.stringify(rows).replace(/<(?=\/script|!--|script)/gi, '\\u003c'))
  return html`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="content-security-policy" content="default-src 'none'; style-src ${digest(style)}; script-src ${digest(script)}">
<title>frozen-eval: ${headline}</title><style>${new Markup(style)}</style>
<h1><span class="${headline.toLowerCase()}">${headline}</span>${verdict.base && ` against ${verdict.base}`}</h1>
<p class="quiet">Tests: ${counts} · ${results.createdAt.slice(0, 16).replace('T', ' ')} UTC${results.commit && ` · ${results.commit.slice(0, 7)}`}</p>
<h2>Distributions and trends</h2><div class="cards">${cards}${spending}</div>
${tables.map(tableView)}
<h2>Tests</h2><div class="controls"><input id="search" type="search" aria-label="Search" placeholder="Search titles, reasons and conversations">
<select id="filter" aria-label="Filter"><option value="">all</option>${filters}</select><span id="count" class="quiet"></span></div>
<div id="list"></div><button id="more">Show more</button>
<script id="rows" type="application/json">${data}</script><script>${new Markup(script)}</script></html>
`.source
}

function card({ name, mean, paired }: MetricChange, scores: number[], points: Point[]): Markup {
  const tone = (paired?.high ?? 0) < 0 ? 'failed' : (paired?.low ?? 0) > 0 ? 'passed' : 'quiet'
  const change = paired && html` <span class="${tone}">${signed(paired.change)}</span>`
  return html`<div class="card">${name}<br><strong>${mean?.toFixed(2) ?? '-'}</strong>${change}${histogram(scores)}${trend(points, 1, (value) => value.toFixed(2))}</div>`
}

function tableView({ title, head, rows }: Table): Markup {
  const shown = rows.slice(0, head ? rowsShown : 15)
  const body = shown.map(
    (row) => html`<tr>${row.map((cell) => html`<td>${oneLine(cell)}</td>`)}</tr>`,
  )
  const more =
    rows.length > shown.length && html`<p class="quiet">And ${rows.length - shown.length} more.</p>`
  return html`<h2>${title}</h2><div class="table"><table>${head && html`<tr>${head.map((name) => html`<th>${name}</th>`)}</tr>`}${body}</table>${more}</div>`
}
