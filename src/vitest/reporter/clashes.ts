import { groupedBy } from '../../report/results/grouped.js'
import type { Results } from '../../report/results/results.js'
import { counted } from '../../report/views/measure-text.js'
import { printable } from '../../run/printable.js'

/**
 * Projects that run one file share its cassettes. Where one missed and another was answered, their
 * calls differ, and recording again would only move the miss to the other.
 */
export function clashNote({ files, tests }: Results): string | undefined {
  if (new Set(files.map(({ file }) => file)).size === files.length) return undefined
  const uses = [...files, ...tests].flatMap(({ file, project, runs }) =>
    runs.flatMap(({ cassette, calls }) => (cassette ? { file, project, cassette, calls } : [])),
  )
  const clashes = [...groupedBy(uses, ({ cassette }) => cassette).values()].flatMap((users) => {
    const missed = users.find(({ calls }) => calls.missed)
    const served = users.find(
      ({ project, calls }) =>
        project !== missed?.project && !calls.missed && (calls.replayed || calls.recorded),
    )
    return missed && served ? { missed, served } : []
  })
  if (!clashes[0]) return undefined
  const { missed, served } = clashes[0]
  return printable(
    `The projects "${served.project}" and "${missed.project}" both run ${missed.file}, and make ` +
      `different calls in ${counted(clashes.length, 'shared cassette')}. With -u, each would replace ` +
      "the other's recordings. Give these tests a path that differs by project or, to compare " +
      'models, use the variants of one evalSuite.',
  )
}
