import type { TestModule } from 'vitest/node'
import { shownPath } from '../../cassette/store/store.js'
import { groupedBy } from '../../report/results/grouped.js'
import { counted } from '../../report/views/measure-text.js'
import { clip, printable } from '../../run/printable.js'
import { warningPrefix } from '../../run/test-warning.js'
import { fileRecordOf } from './sent.js'

const causesListed = 10
const placesListed = 5

interface Place {
  file: string
  title?: string
}

/** Each cause once, in the words of its first test, and where it was met. */
export function warningNotes(modules: readonly TestModule[]): string[] {
  const all = modules.flatMap((module) =>
    (fileRecordOf(module).warnings ?? []).map((warning) => ({
      ...warning,
      file: shownPath(module.moduleId),
    })),
  )
  all.sort((a, b) => nameOf(a).localeCompare(nameOf(b), 'en', { numeric: true }))
  const causes = new Map<string, { text: string; places: Map<string, Place> }>()
  for (const { text, cause = text, ...place } of all) {
    const shared = causes.get(cause) ?? { text, places: new Map() }
    causes.set(cause, shared)
    shared.places.set(nameOf(place), place)
  }
  const notes = inTurns([...causes])
    .slice(0, causesListed)
    .map(({ text, places }) => `${warningPrefix}${text}\n   ${listed([...places.values()])}`)
  const more = causes.size - notes.length
  if (more > 0) notes.push(`And ${counted(more, 'more warning')}. --reporter=verbose prints each.`)
  return notes
}

/** One of each kind first, so that those that differ only in a row's own words do not crowd out the rest. */
function inTurns<T>(causes: [string, T][]): T[] {
  const kinds = groupedBy(causes, ([cause]) => cause.replace(/".*"|\S*[\d/]\S*/g, ''))
  return [...kinds.values()]
    .flatMap((own) => own.map(([, value], turn) => ({ value, turn })))
    .sort((a, b) => a.turn - b.turn)
    .map(({ value }) => value)
}

const nameOf = ({ file, title = '' }: Place): string => `${file} ${title}`

function listed(places: Place[]): string {
  const names = places.slice(0, placesListed).map(({ file, title }, i) => {
    if (title === undefined) return file
    return `${places[i - 1]?.file === file ? '' : `${file} > `}"${clip(title, 100)}"`
  })
  const more = places.length - names.length
  const rest = more > 0 ? ` and ${more} more (--reporter=verbose names them)` : ''
  return printable(`In ${names.join(', ')}${rest}.`)
}
