import { scrubber, secretFinder } from '../../cassette/secrets/finder.js'
import type { Metric } from '../../metrics/metric.js'
import type { Sample } from '../../metrics/sample.js'
import { textOf } from '../../metrics/text-of.js'
import { policyOf } from '../../replay/options/policy.js'
import { clip } from '../../run/printable.js'
import { ownMetrics, sampleOf } from '../scoring/row.js'
import { labelIn } from './labels.js'
import { misuse, type Settings } from './options.js'
import { idsOf, type Row } from './row-ids.js'

/** A row, with all that is the same under every variant. */
export interface Case {
  id: string
  /** The same, with no secret in it. */
  shownId: string
  row: Row
  sample: Sample
  metrics: Metric[]
  groups?: Record<string, string>
  /** Its right label, in a classification. */
  expected?: string
}

export async function casesOf(settings: Settings): Promise<Case[]> {
  const { owner, data, groupBy, labels } = settings
  const rows = checkedRows(owner, typeof data === 'function' ? await data() : data)
  for (const column of groupBy ?? []) {
    if (rows.some((row) => row[column] !== undefined)) continue
    const columns = [...new Set(rows.flatMap(Object.keys))].join(', ')
    throw misuse(
      owner,
      `no row has the column "${column}" to group by. The columns are: ${columns}`,
    )
  }
  const { redact, placeholders } = policyOf(settings.cassette, false).options
  const scrub = scrubber(secretFinder({ redact, placeholders }))
  return idsOf(owner, rows, { redact, placeholders }).map((id, i) => {
    const row = rows[i] as Row
    const groups = groupBy?.map((column) => [column, clip(scrub(textOf(row[column] ?? '')), 200)])
    // A dataset's column may happen to have this name.
    const own = typeof row.metrics === 'string' ? { ...row, metrics: undefined } : row
    return {
      id,
      shownId: scrub(id),
      row,
      sample: sampleOf(row),
      metrics: [...settings.metrics, ...ownMetrics(own, 'row')],
      groups: groups && Object.fromEntries(groups),
      expected: labels && expectedLabel(owner, labels, id, row),
    }
  })
}

function checkedRows(owner: string, rows: unknown): Row[] {
  if (!Array.isArray(rows))
    throw misuse(owner, 'the data function must resolve to an array of rows')
  if (rows.length === 0) throw misuse(owner, 'data has no rows')
  const stray = rows.findIndex((row) => typeof row !== 'object' || !row || Array.isArray(row))
  if (stray < 0) return rows
  throw misuse(owner, `row ${stray + 1} is not an object, such as { input, expected }`)
}

function expectedLabel(owner: string, labels: string[], id: string, { expected }: Row): string {
  const label = labelIn(expected)
  if (label !== undefined && labels.includes(label)) return label
  const has =
    expected === undefined ? 'has no "expected"' : `expects "${clip(textOf(expected), 60)}"`
  throw misuse(
    owner,
    `the row "${id}" ${has}, and must expect one of the labels: ${labels.join(', ')}`,
  )
}
