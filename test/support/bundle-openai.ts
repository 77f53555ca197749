import { mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'rolldown'

/** Installs the real SDK with its main entry as one file, since most projects' workers load it. */
export async function bundleOpenai(from, to) {
  mkdirSync(to, { recursive: true })
  symlinkSync(realpathSync(from), join(to, 'whole'), 'junction')
  const output = { file: join(to, 'index.mjs'), codeSplitting: false }
  await build({ input: join(from, 'index.mjs'), platform: 'node', output })
  const main = { types: './whole/index.d.mts', import: './index.mjs', require: './whole/index.js' }
  const exports = { '.': main, './*': './whole/*.mjs' }
  writeFileSync(join(to, 'package.json'), JSON.stringify({ name: 'openai', exports }))
}
