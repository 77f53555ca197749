// How often the gate fails a suite that is no worse, and how often it catches one that is.
// A pattern picks some of the lines: node bench/false-alarms.mjs 'Caught, 200 rows'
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

const wanted = new RegExp(process.argv[2] ?? '')

function measure(label, runs, options, counts) {
  if (!wanted.test(label)) return
  console.log(`${label}: ${(100 * shareOf(gate, runs, options, counts)).toFixed(1)}% of ${runs}`)
}

const quiet = {
  'independent rows': {},
  'rows of differing difficulty': { kind: 'difficulty' },
  'graded scores': { kind: 'graded' },
  'one metric, no groups': { metrics: 1, groups: 0 },
}
// As many runs as a few minutes allow.
for (const [rows, runs] of [
  [20, 5000],
  [60, 1000],
  [200, 1000],
  [2000, 300],
]) {
  for (const [name, options] of Object.entries(quiet))
    measure(`False alarms, ${rows} rows, ${name}`, runs, { rows, ...options })
}

const fall = (mean) => () => ({ mean })
const alone = { metrics: 1, groups: 0 }
const harmful = {
  'a metric falls to 0.70': ['score', { harm: fall(0.7) }],
  'the same, with rows of differing difficulty': ['score', { harm: fall(0.7), kind: 'difficulty' }],
  'the only metric falls to 0.50': ['score', { harm: fall(0.5), ...alone }],
  'one group of 8 falls to 0.05': [
    'group',
    { harm: ({ group }) => (group === 0 ? { mean: 0.05 } : {}), metrics: 1 },
  ],
  'a tool falls from 90% of rows to 20%': [
    'removed-tool',
    { harm: () => ({ tool: 0.2 }), ...alone },
  ],
  'replies are 2.5 times as long': ['tokens', { harm: () => ({ tokens: 2.5 }), ...alone }],
}
for (const rows of [20, 60, 200]) {
  for (const [name, [rule, options]] of Object.entries(harmful)) {
    const named = ({ findings }) => findings.some((finding) => finding.rule === rule)
    measure(`Caught, ${rows} rows, ${name}`, 1000, { rows, ...options }, named)
  }
}
