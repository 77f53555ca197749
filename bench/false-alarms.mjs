// How often the gate fails a suite that is no worse, and how often it catches one that is.
// A table's name (noise, harm) and a number of rows may be given, to run those cells alone.
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build } from 'rolldown'
import { shareOf } from '../test/report/simulated-suite.mjs'
import { root, scratch } from './measure.mjs'

const file = join(scratch(), 'gate.mjs')
await build({
  input: join(root, 'src/report/gate/gate.ts'),
  platform: 'node',
  external: /^[^./]/,
  output: { file, codeSplitting: false },
})
const gate = await import(pathToFileURL(file))

const [table, only] = process.argv.slice(2)
const sizes = (...all) => all.filter((rows) => only === undefined || rows === Number(only))
const percent = (share) => `${(100 * share).toFixed(1)}%`
const by = (rule) => (verdict) => verdict.findings.some((finding) => finding.rule === rule)

const quiet = {
  'independent rows': {},
  'rows of differing difficulty': { kind: 'difficulty' },
  'graded scores': { kind: 'graded' },
  'coin tosses (mean 0.5)': { mean: 0.5 },
  'one metric, no groups': { metrics: 1, groups: 0 },
}
for (const rows of table === 'harm' ? [] : sizes(20, 60, 200, 2000)) {
  const runs = rows > 200 ? 500 : 2000
  for (const [name, options] of Object.entries(quiet))
    console.log(
      `False alarms, ${rows} rows, ${name}: ${percent(shareOf(gate, runs, { rows, ...options }))} of ${runs}`,
    )
}

const fall = (mean) => () => ({ mean })
const harmful = {
  'a metric falls to 0.70': [{ harm: fall(0.7) }, 'score'],
  'the same, with rows of differing difficulty': [{ harm: fall(0.7), kind: 'difficulty' }, 'score'],
  'the only metric falls to 0.50': [{ harm: fall(0.5), metrics: 1, groups: 0 }, 'score'],
  'one group of 8 falls to 0.05': [
    { harm: ({ group }) => (group === 0 ? { mean: 0.05 } : {}), metrics: 1 },
    'group',
  ],
  'a tool falls from 90% of rows to 20%': [{ harm: () => ({ tool: 0.2 }) }, 'removed-tool'],
  'replies are 2.5 times as long': [{ harm: () => ({ tokens: 2.5 }) }, 'tokens'],
}
for (const rows of table === 'noise' ? [] : sizes(20, 60, 200)) {
  for (const [name, [options, rule]] of Object.entries(harmful))
    console.log(
      `Caught, ${rows} rows, ${name}: ${percent(shareOf(gate, 2000, { rows, ...options }, by(rule)))} of 2000`,
    )
}
