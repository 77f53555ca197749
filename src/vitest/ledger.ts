import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Reporter, Vitest } from 'vitest/node'
import { ledgerVariable } from '../replay/options/ledger.js'

const opened = new WeakSet<Vitest>()

/** Gives the workers one file to count their spending in, emptied for each run of watch mode. */
export function openLedger(vitest: Vitest): void {
  if (opened.has(vitest)) return
  opened.add(vitest)
  const folder = mkdtempSync(join(tmpdir(), 'frozen-eval-'))
  const file = join(folder, 'ledger')
  const empty = (): void => writeFileSync(file, '')
  empty()
  process.env[ledgerVariable] = file
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }))
  ;(vitest.config.reporters as Reporter[]).push({ onTestRunStart: empty })
}
