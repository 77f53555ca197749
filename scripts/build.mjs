// Bundles src into a few files, because Vitest loads the package again for every test file.
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { build } from 'rolldown'
import { buildApp, inApp } from './build-app.mjs'
import { chunkOf } from './chunks.mjs'
import { entries, root } from './entries.mjs'
import { quickCheck } from './quick-check.mjs'
import { sharedShapes } from './shared-shapes.mjs'

const dir = resolve(process.argv[2] ?? join(root, 'dist'))

// Loaded on every replay; as packages they would cost each test file tens of module loads.
const bundled = ['zod', 'fast-json-stable-stringify', 'eventsource-parser']
const helpers = '@oxc-project/runtime'
const packageOf = (id) => /^(?:@[^/]+\/)?[^/]+/.exec(id)[0]

rmSync(dir, { recursive: true, force: true })
const app = buildApp(dir)
const { output } = await build({
  cwd: root,
  input: entries,
  platform: 'node',
  plugins: [quickCheck, sharedShapes],
  preserveEntrySignatures: 'allow-extension',
  external: (id) =>
    /^[@a-z][^:]|^node:/i.test(id) && ![helpers, ...bundled].includes(packageOf(id)),
  output: {
    dir,
    format: 'esm',
    // Every test file would read them again. The declarations keep theirs.
    comments: { jsdoc: false },
    // One character beyond ASCII makes Node hold and scan the whole file at two bytes each.
    charset: 'ascii',
    chunkFileNames: '[name]-[hash].js',
    codeSplitting: {
      includeDependenciesRecursively: false,
      groups: [{ name: chunkOf, debugName: 'core' }],
    },
  },
})

await app
chmodSync(join(dir, 'cli.js'), 0o755)
copyFileSync(join(root, 'src/replay/transports/children/preload.cjs'), join(dir, 'preload.cjs'))

// Destructuring `z` keeps all of zod, with fifty locales, in what every test file loads.
if (
  output.some((chunk) =>
    chunk.moduleIds?.some(
      (id) => /zod.*locales.de\.js$/.test(id) && chunk.modules[id].renderedLength > 0,
    ),
  )
) {
  throw new Error('All of zod was bundled. Use z.name, or import the name.')
}

const notice = (name) =>
  `${name}\n\n${readFileSync(join(root, 'node_modules', name, 'LICENSE'), 'utf8')}`
writeFileSync(
  join(dir, 'THIRD-PARTY-LICENSES.txt'),
  [...bundled, ...inApp].map(notice).join('\n\n'),
)
