import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, rmSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { recordedBase } from '../../report/compare/base.js'
import { resultsFolder } from '../../report/results/places.js'
import { readResults } from '../../report/results/read.js'
import { allRuns, tallyCalls } from '../../report/results/tally.js'
import type { Command } from '../command.js'
import { misuse } from '../flags.js'
import { gateFlags, runGate } from '../gating.js'
import { installed } from '../installed.js'

export const drift: Command = {
  usage: 'drift [...vitest-args]',
  summary:
    'Run the suite live, which is paid for, and compare it with the recordings. They are not changed.',
  flags: gateFlags,
  run: (args, flags) =>
    runGate({ ...flags, partial: true }, async () => {
      const vitest =
        installed('vitest') ?? misuse('vitest is not installed here: npm install -D vitest')
      const file = resolve(resultsFolder, 'drift.json')
      rmSync(file, { force: true })
      const env = { ...process.env, FE_MODE: 'live', FE_RESULTS: file }
      // Vitest's progress goes to stderr, so that stdout is the report alone.
      await once(
        spawn(process.execPath, [join(dirname(vitest.file), 'vitest.mjs'), 'run', ...args], {
          env,
          stdio: ['ignore', 2, 2],
        }),
        'close',
      )
      if (!existsSync(file))
        misuse(
          'Vitest left no results. See its output above, and check that frozenEval() is among its plugins.',
        )
      const results = readResults(file)
      const { live = 0, replayed = 0 } = tallyCalls(allRuns(results))
      const base = recordedBase(process.cwd(), results)
      if (live === 0)
        misuse(
          'No call went live, so drift cannot be told. Check that the provider keys are set, and that the tests set no mode of their own.',
        )
      if (base.cassettes.size === 0)
        misuse('These tests have no recordings to compare with. Record them first: npx vitest run')
      return {
        results,
        base,
        notes:
          replayed > 0
            ? [`Calls that were replayed, since their tests set a mode: ${replayed}.`]
            : [],
      }
    }),
}
