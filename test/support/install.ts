import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'

// Inline projects live under the checkout so that they find its node_modules.
export default function setup(project) {
  const base = resolve(import.meta.dirname, '../../.tmp')
  mkdirSync(base, { recursive: true })
  const dir = mkdtempSync(join(base, 'run-'))
  project.provide('workspace', dir)
  return () => rmSync(dir, { recursive: true, force: true })
}
