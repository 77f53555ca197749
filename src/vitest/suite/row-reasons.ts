import { cell } from '../../report/suites/table/grid.js'

const rowsShown = 50

/** A line for each row that pulled a suite below its floor. */
export function rowReasons(rows: readonly { name: string; reason: string }[]): string[] {
  const lines = rows
    .slice(0, rowsShown)
    .map(({ name, reason }) => `  ${cell(name, 80)}: ${cell(reason, 300)}`)
  const more = rows.length - rowsShown
  return more > 0
    ? [...lines, `  and ${more} more, all in: npx frozen-eval report --format csv`]
    : lines
}
