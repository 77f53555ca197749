import type { Cassette, StoredVerdict } from '../../cassette/format/cassette.js'
import type { Json } from '../../cassette/format/json.js'
import { withoutMade } from '../../replay/match/closest.js'
import { groupedBy } from '../results/grouped.js'
import { type LineEdit, lineHunks, valueText } from './stage-edits.js'

/** The user's own part of a judge's question, such as a criterion. A jury's seats have the same. */
export function rubricIn({ options, subject, made }: StoredVerdict): Json {
  const { seat: _, ...own } = Object(options) as Record<string, Json>
  const { instructions } = Object(subject) as Record<string, Json>
  return withoutMade(Array.isArray(instructions) ? { ...own, instructions } : own, made)
}

/** For each judged metric, the questions that are gone beside those that are new. */
export function rubricEdits(before: Cassette, after: Cassette): LineEdit[] {
  const [old, now] = [rubricsOf(before), rubricsOf(after)]
  return [...now].flatMap(([name, own]) => {
    const was = old.get(name) ?? []
    const gone = was.filter((one) => !own.includes(one))
    const added = own.filter((one) => !was.includes(one))
    if (gone.length === 0 || added.length === 0) return []
    return lineHunks(gone.join('\n'), added.join('\n'), false).map(
      (hunk): LineEdit => ({ kind: 'prompt', where: `Options of ${name}`, hunk }),
    )
  })
}

function rubricsOf({ spans }: Cassette): Map<string, string[]> {
  const verdicts = spans.filter((span) => span.kind === 'judge')
  const textOf = (span: StoredVerdict): string => valueText(rubricIn(span)).replace(/^\{\}$/, '')
  return new Map(
    [...groupedBy(verdicts, ({ name }) => name)].map(([name, own]) => [
      name,
      [...new Set(own.map(textOf))].sort(),
    ]),
  )
}
