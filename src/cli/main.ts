#!/usr/bin/env node
import { FrozenEvalError } from '../run/error.js'
import { calibrateCommand } from './commands/calibrate.js'
import { capture, replay } from './commands/capture.js'
import { diff } from './commands/diff.js'
import { doctor } from './commands/doctor.js'
import { drift } from './commands/drift.js'
import { evalCommand } from './commands/eval.js'
import { gate } from './commands/gate.js'
import { generateTests } from './commands/generate-tests.js'
import { golden } from './commands/golden.js'
import { importCommand } from './commands/import.js'
import { info } from './commands/info.js'
import { init } from './commands/init.js'
import { merge } from './commands/merge.js'
import { mock } from './commands/mock.js'
import { prune } from './commands/prune.js'
import { report } from './commands/report.js'
import { review } from './commands/review.js'
import { sanitize } from './commands/sanitize.js'
import { view } from './commands/view.js'
import { dispatch } from './dispatch.js'
import { safe } from './output.js'

const commands = [
  init,
  doctor,
  gate,
  golden,
  drift,
  report,
  view,
  diff,
  prune,
  info,
  evalCommand,
  capture,
  replay,
  generateTests,
  mock,
  sanitize,
  review,
  calibrateCommand,
  importCommand,
  merge,
]

// `frozen-eval info | head` closes the pipe early, which is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error
})

try {
  process.exitCode = await dispatch(commands, process.argv.slice(2))
} catch (error) {
  const known =
    error instanceof FrozenEvalError || typeof (error as { code?: unknown })?.code === 'string'
  const text = error instanceof Error ? (known ? error.message : error.stack) : error
  console.error(`frozen-eval: ${safe(String(text))}`)
  process.exitCode = 2
}
