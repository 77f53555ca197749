// Bundles the report's browser app. The CLI reads the two files, and puts them in each page.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'rolldown'
import { root } from './entries.mjs'

export const inApp = ['preact', 'marked', 'diff']

const source = join(root, 'src/report/views/page/app')

export async function buildApp(dir) {
  const { output } = await build({
    input: join(source, 'main.tsx'),
    tsconfig: join(source, 'tsconfig.json'),
    platform: 'browser',
    write: false,
    output: { format: 'iife', minify: true },
  })
  // Either would change where the page's script element ends.
  const script = output[0].code.replace(/<(?=!--|\/?script)/gi, '\\x3c')
  const styles = readdirSync(join(source, 'styles'))
    .sort()
    .map((name) => readFileSync(join(source, 'styles', name), 'utf8'))
  mkdirSync(dir, { recursive: true })
  writeFileSync(join(dir, 'report-app.js'), script)
  writeFileSync(join(dir, 'report-app.css'), styles.join('').replace(/\s+/g, ' '))
}
