// Runs the benchmarks, or those named: npm run bench -- replay. `false-alarms` runs only if named.
import { execFileSync } from 'node:child_process'
import { cpus } from 'node:os'
import { join } from 'node:path'
import { rounds } from './measure.mjs'

const all = ['replay', 'vitest', 'record', 'gate', 'page', 'text', 'observe']
const named = process.argv.slice(2)
console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}; medians of ${rounds} rounds`,
)
for (const name of named.length > 0 ? named : all) {
  execFileSync(process.execPath, ['--expose-gc', join(import.meta.dirname, `${name}.mjs`)], {
    stdio: 'inherit',
  })
}
