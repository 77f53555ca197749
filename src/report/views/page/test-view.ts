import { textOf } from '../../../metrics/text-of.js'
import { type Figures, titleOf } from '../../results/figures.js'
import { describeTrials } from '../../results/rate.js'
import type { RunRecord, SpanDigest, TestResult } from '../../results/results.js'
import { shownAmount, signed } from '../units.js'
import { html, type Markup } from './markup.js'

/** What the page's script lists, filters and opens. */
export interface Row {
  /** The filters that keep it. */
  tags: string[]
  summary: string
  body: string
}

export function rowOf(test: TestResult, before?: Figures, after?: Figures): Row {
  const scores = Object.entries(after?.scores ?? {}).map(([name, score]) => ({
    name,
    score,
    change:
      before && Object.hasOwn(before.scores, name) ? score - (before.scores[name] as number) : 0,
  }))
  const changed =
    scores.some(({ change }) => Math.abs(change) > 1e-9) ||
    (before !== undefined && before.passed !== after?.passed)
  const errored = test.runs.some((run) => run.metrics.some(({ status }) => status === 'errored'))
  const status = test.tolerated === undefined ? test.status : 'tolerated'
  const chips = scores.slice(0, 4).map(({ name, score, change }) => {
    const moved =
      Math.abs(change) >= 0.005 &&
      html` <b class="${change < 0 ? 'failed' : 'passed'}">${signed(change)}</b>`
    return html`<span class="chip">${name} ${score.toFixed(2)}${moved}</span>`
  })
  // A scoring error's list of metrics is in the table below it.
  const errors = [...test.errors, ...(test.tolerated ? [test.tolerated] : [])].map((error) =>
    error.replace(/^(.* (?:failed|errored)\.)\n\n {2}[✓✗!-] [\s\S]*/, '$1'),
  )
  return {
    tags: [
      status === 'tolerated' ? 'failed' : status,
      ...(errored ? ['errored'] : []),
      ...(changed ? ['changed'] : []),
    ],
    summary:
      html`<b class="status ${status}">${status}</b><span class="title">${titleOf(test)}</span>${chips}`
        .source,
    body: html`${errors.map((error) => html`<pre class="error">${error}</pre>`)}${test.trials && html`<p>${describeTrials(test.trials)}</p>`}${test.runs.map(runView)}`
      .source,
  }
}

function runView(run: RunRecord): Markup {
  const facts = [
    run.trial && `Trial ${run.trial}`,
    Object.keys(run.calls).some((source) => source !== 'mocked') && run.cassette,
    run.costUsd !== undefined && shownAmount('costUsd', run.costUsd),
  ]
  const metrics = run.metrics.map(
    ({ name, status, score, threshold, reason }) =>
      html`<tr><td>${name}</td><td class="${status}">${score?.toFixed(2) ?? status}</td><td>≥ ${threshold}</td><td class="text">${reason}</td></tr>`,
  )
  const said = (role: string, text?: string): Markup | undefined =>
    text === undefined
      ? undefined
      : html`<div class="turn"><i>${role}</i><div class="text">${text}</div></div>`
  const turns = run.conversation.map(({ role, content, toolCalls = [] }) =>
    said(
      role,
      [content, ...toolCalls.map(({ name, args }) => `${name}(${textOf(args)})`)]
        .filter(Boolean)
        .join('\n'),
    ),
  )
  const output = run.output !== run.conversation.at(-1)?.content && said('output', run.output)
  return html`<p class="quiet">${facts.filter(Boolean).join(' · ')}</p><table>${metrics}</table><h3>Conversation</h3>${turns.length === 0 && said('input', run.input)}${turns}${output}${timeline(run.spans)}`
}

function timeline(spans: SpanDigest[]): Markup | undefined {
  if (spans.length === 0) return undefined
  const end = spans.reduce(
    (latest, { startMs = 0, durationMs = 0 }) => Math.max(latest, startMs + durationMs),
    1,
  )
  const depths: number[] = []
  const rows = spans.map(({ kind, name, parent, startMs = 0, durationMs, error, detail }) => {
    depths.push(parent === undefined ? 0 : (depths[parent] ?? 0) + 1)
    const [x, width] = [startMs, durationMs ?? 0].map((ms) => (99 * ms) / end) as [number, number]
    const bar = html`<svg viewBox="0 0 100 4" preserveAspectRatio="none"><rect class="${error ? 'broken' : kind}" x="${x.toFixed(1)}" width="${(width + 1).toFixed(1)}" height="4"/></svg>`
    return html`<div class="span"><span>${'· '.repeat(depths.at(-1) ?? 0)}<i>${kind}</i> ${name}</span>${bar}<span>${shownAmount('durationMs', durationMs)}</span><span class="quiet text">${error ?? detail}</span></div>`
  })
  return html`<h3>Timeline</h3>${rows}`
}
