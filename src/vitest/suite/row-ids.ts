import { type SecretRules, scrubber, secretFinder } from '../../cassette/secrets/finder.js'
import { isDerivedId, labeller, rowIds, slugOf } from '../../dataset/ids.js'
import { misuse } from './options.js'

export type Row = Record<string, unknown>

/** A row's own id, or one from its content: neither changes when rows are added or moved. */
export function idsOf(owner: string, given: Row[], rules: SecretRules): string[] {
  const rows = given.map(nameableRow(owner, rules))
  const own = rows.map(({ id }) =>
    typeof id === 'string' || typeof id === 'number' ? String(id).trim() : '',
  )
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
 * An id from a row's content names a file, and shows the start of its input. So it is taken from the row
 * without what is hidden there, and without placeholders' values, which differ between machines.
 */
function nameableRow(owner: string, rules: SecretRules): (row: Row, index: number) => Row {
  const labelOf = labeller()
  // No variable counts, since the id must be the same where it is not set.
  const hide = scrubber(secretFinder(rules, []))
  const hideAll = scrubber(secretFinder(rules))
  const values = Object.entries(rules.placeholders ?? {}).filter(([, value]) => value)
  const fill = (text: string): string =>
    values.reduce((all, [name, value]) => all.replaceAll(value as string, `__${name}__`), text)
  return (row, index) => {
    const { id, metrics: _, ...content } = row
    const isOwn = typeof id === 'number' || (typeof id === 'string' && id.trim() !== '')
    if (isOwn && !/-[\da-f]{10}/.test(String(id))) return row
    const label = labelOf(content)
    if (isOwn && !isDerivedId(String(id), label)) return row
    const [all, named] = [hideAll(label), hide(label)]
    if (all !== named && slugOf(all) !== slugOf(named)) {
      throw misuse(
        owner,
        `row ${index + 1} starts with a secret from a variable, which the name of its cassette would show. Give the row an id`,
      )
    }
    const shows = named !== label && slugOf(named) !== slugOf(label)
    const clean = shows || values.length > 0 ? withTexts(content, shows ? hide : fill) : content
    return clean === content ? row : (clean as Row)
  }
}

/** The value itself if no text in it changes. */
function withTexts(value: unknown, change: (text: string) => string, depth = 0): unknown {
  if (typeof value === 'string') return change(value)
  const isData = Array.isArray(value) || (value as object | undefined)?.constructor === Object
  if (!isData || depth > 10) return value
  const before = Object.entries(value as object)
  const after = before.map(([key, child]) => [key, withTexts(child, change, depth + 1)])
  if (after.every(([, child], i) => Object.is(child, before[i]?.[1]))) return value
  return Array.isArray(value) ? after.map(([, child]) => child) : Object.fromEntries(after)
}
