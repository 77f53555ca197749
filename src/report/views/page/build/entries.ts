import type { Pair } from '../../../compare/pair.js'
import { titleOf } from '../../../results/figures.js'
import type { Results, SuiteRow, TestResult } from '../../../results/results.js'
import { suiteRows } from '../../../results/rows.js'
import { sheetKey } from './sheet-key.js'

/** One test, where it stands in the table. A skipped one has no pair. */
export interface Entry {
  test: TestResult
  row?: SuiteRow
  pair?: Pair
}

/** The tests of one sheet, by row and then by variant. */
export interface Grid {
  key: string
  title: string
  file?: string
  variants: (string | undefined)[]
  rows: Map<string, { title: string; entries: (Entry | undefined)[] }>
}

export function gridsOf(results: Results, pairs: Pair[]): Grid[] {
  const places = suiteRows(results)
  const paired = new Map(pairs.map((pair) => [pair.test, pair]))
  const grids = new Map<string, Grid>()
  for (const test of results.tests) {
    const row = places.get(test)
    const key = sheetKey({ project: test.project, file: test.file, suite: row?.suite })
    const grid: Grid = grids.get(key) ?? {
      key,
      title: row?.suite ?? (places.size > 0 ? 'Other tests' : 'Tests'),
      file: row && test.file,
      variants: declaredVariants(results, test, row),
      rows: new Map(),
    }
    grids.set(key, grid)
    if (!grid.variants.includes(row?.variant)) grid.variants.push(row?.variant)
    const column = grid.variants.indexOf(row?.variant)
    // Two tests of one title are two rows.
    const id = row && !grid.rows.get(row.id)?.entries[column] ? row.id : test.id
    const line = grid.rows.get(id) ?? { title: row?.id ?? titleOf(test), entries: [] }
    line.entries[column] = { test, row, pair: paired.get(test) }
    grid.rows.set(id, line)
  }
  return [...grids.values()].sort((a, b) => Number(!a.file) - Number(!b.file))
}

function declaredVariants({ files }: Results, test: TestResult, row?: SuiteRow): string[] {
  const place = files.find(({ file, project }) => file === test.file && project === test.project)
  return [...(place?.plans?.find(({ title }) => title === row?.suite)?.variants ?? [])]
}
