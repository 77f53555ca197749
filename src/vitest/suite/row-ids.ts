import { type SecretRules, scrubber, secretFinder } from '../../cassette/secrets/finder.js'
import { couldBeSecret, isWordy } from '../../cassette/secrets/names.js'
import { secretSettings } from '../../cassette/secrets/variables.js'
import { labeller, rowIds, slugIn, slugOf, wordsOf } from '../../dataset/ids.js'
import { misuse } from './options.js'

export type Row = Record<string, unknown>

const ownId = ({ id }: Row): string =>
  typeof id === 'string' || typeof id === 'number' ? String(id).trim() : ''

/** A row's own id, or one from its content: neither changes when rows are added or moved. */
export function idsOf(owner: string, given: Row[], rules: SecretRules): string[] {
  const rows = given.map(nameableRow(owner, rules))
  const own = rows.map(ownId)
  const unnamed = rows.flatMap(({ metrics: _, ...value }, i) =>
    own[i] ? [] : { value, line: i + 1 },
  )
  const derived = rowIds(unnamed, owner).values()
  const places = new Map<string, number>()
  return own.map((named, i) => {
    const id = named || (derived.next().value as string)
    if (places.has(id))
      throw misuse(
        owner,
        `rows ${places.get(id)} and ${i + 1} both have the id "${id}". Give each its own`,
      )
    places.set(id, i + 1)
    return id
  })
}

/**
 * An id from a row's content names a file, and shows the start of its input. If something is hidden
 * there, or the input has a placeholder's value, the id is taken from the row without those.
 */
function nameableRow(owner: string, rules: SecretRules): (row: Row, index: number) => Row {
  const labelOf = labeller()
  // No variable counts, since the id must be the same where it is not set.
  const hide = scrubber(secretFinder(rules, []))
  const values = Object.values(rules.placeholders ?? {}).filter((value): value is string => !!value)
  const variables = secretSettings().filter(
    ({ value = '' }) => couldBeSecret(value) && !isWordy(value),
  )
  return (row, index) => {
    const { id, metrics: _, ...content } = row
    const hasId = ownId(row) !== ''
    const slug = hasId ? slugIn(String(id)) : undefined
    if (hasId && slug === undefined) return row
    const label = labelOf(content)
    if (slug !== undefined && slug !== slugOf(label))
      return showsHidden(slug, content, hide) ? (withTexts(content, hide) as Row) : row
    const clean = hide(label)
    const shown = variables.find(
      ({ value = '' }) =>
        clean.includes(value) && slugOf(clean.replaceAll(value, '')) !== slugOf(clean),
    )
    if (shown) {
      throw misuse(
        owner,
        `row ${index + 1} starts with the value of ${shown.name}, which the name of its cassette would show. Give the row an id`,
      )
    }
    if (clean === label) return row
    const varies = values.some((value) => label.includes(value))
    return varies || slugOf(clean) !== slugOf(label) ? (withTexts(content, hide) as Row) : row
  }
}

/** For a row that was reshaped after it got its id, as by putting its input in a template. */
function showsHidden(slug: string, content: Row, hide: (text: string) => string): boolean {
  let shows = false
  withTexts(content, (text) => {
    shows ||= wordsOf(text).includes(slug) && !wordsOf(hide(text)).includes(slug)
    return text
  })
  return shows
}

function withTexts(value: unknown, change: (text: string) => string, depth = 0): unknown {
  if (typeof value === 'string') return change(value)
  const inner = (child: unknown): unknown => withTexts(child, change, depth + 1)
  if (depth > 10) return value
  if (Array.isArray(value)) return value.map(inner)
  if ((value as object | undefined)?.constructor !== Object) return value
  return Object.fromEntries(Object.entries(value as Row).map(([key, child]) => [key, inner(child)]))
}
