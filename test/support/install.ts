import { execFileSync } from 'node:child_process'
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { bundleOpenai } from './bundle-openai.js'

// Inline projects live under the checkout so that they find its node_modules.
export default async function setup(project) {
  const checkout = resolve(import.meta.dirname, '../..')
  const base = join(checkout, '.tmp')
  mkdirSync(base, { recursive: true })
  const dir = mkdtempSync(join(base, 'run-'))
  // Built once, into the node_modules that inline projects resolve first.
  const installed = join(dir, 'node_modules/frozen-eval')
  execFileSync(process.execPath, [join(checkout, 'scripts/build.mjs'), join(installed, 'dist')])
  copyFileSync(join(checkout, 'package.json'), join(installed, 'package.json'))
  await bundleOpenai(...[checkout, dir].map((root) => join(root, 'node_modules/openai')))
  project.provide('workspace', dir)
  return () => rmSync(dir, { recursive: true, force: true })
}
