import { cell } from '../../report/suites/table/grid.js'

const rowsShown = 50

/** A reason may end with the command that mends it, which is no use in part. */
function shortened(reason: string): string {
  const [ending = ''] = /[\w ]{1,30}: {2}\S.*$/.exec(reason) ?? []
  const start = cell(reason.slice(0, reason.length - ending.length), 300)
  return `${start} ${cell(ending, 300)}`.trim()
}

/** A line for each row that pulled a suite below its floor. */
export function rowReasons(rows: readonly { name: string; reason: string }[]): string[] {
  const lines = rows
    .slice(0, rowsShown)
    .map(({ name, reason }) => `  ${cell(name, 80)}: ${shortened(reason)}`)
  const more = rows.length - rowsShown
  return more > 0
    ? [...lines, `  and ${more} more, all in: npx frozen-eval report --format csv`]
    : lines
}
