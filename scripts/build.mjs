// Bundles src into a few files, because Vitest loads the package again for every test file.
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { build } from 'rolldown'

const root = resolve(import.meta.dirname, '..')
const dir = resolve(process.argv[2] ?? join(root, 'dist'))

const entries = {
  index: 'src/index.ts',
  plugin: 'src/vitest/plugin.ts',
  setup: 'src/vitest/setup.ts',
  trace: 'src/run/public.ts',
  cli: 'src/cli/main.ts',
  langgraph: 'src/integrations/langgraph/index.ts',
  mcp: 'src/integrations/mcp/index.ts',
  otel: 'src/integrations/otel/index.ts',
  langfuse: 'src/integrations/langfuse/index.ts',
  observe: 'src/integrations/observe/index.ts',
}

// Loaded on every replay; as packages they would cost each test file tens of module loads.
const bundled = ['zod', 'fast-json-stable-stringify']
const helpers = '@oxc-project/runtime'
const packageOf = (id) => /^(?:@[^/]+\/)?[^/]+/.exec(id)[0]

/** What a module imports, at any depth, with no import() on the way. */
function staticImports(id, context, found = new Set()) {
  for (const next of context.getModuleInfo(id)?.importedIds ?? []) {
    if (!found.has(next)) staticImports(next, context, found.add(next))
  }
  return found
}

// One file for what every test file loads. `trace` stays apart, since production code imports it.
let core
function chunkOf(id, context) {
  const under = (entry) =>
    staticImports(join(root, entries[entry]), context).add(join(root, entries[entry]))
  core ??= { all: new Set([...under('index'), ...under('setup')]), trace: under('trace') }
  if (Object.values(entries).some((entry) => join(root, entry) === id && !core.trace.has(id)))
    return null
  return core.trace.has(id) ? 'tracing' : core.all.has(id) ? 'core' : null
}

rmSync(dir, { recursive: true, force: true })
const { output } = await build({
  cwd: root,
  input: entries,
  platform: 'node',
  preserveEntrySignatures: 'allow-extension',
  external: (id) =>
    /^[@a-z][^:]|^node:/i.test(id) && ![helpers, ...bundled].includes(packageOf(id)),
  output: {
    dir,
    format: 'esm',
    chunkFileNames: '[name]-[hash].js',
    codeSplitting: {
      includeDependenciesRecursively: false,
      groups: [{ name: chunkOf, debugName: 'core' }],
    },
  },
})

chmodSync(join(dir, 'cli.js'), 0o755)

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
writeFileSync(join(dir, 'THIRD-PARTY-LICENSES.txt'), bundled.map(notice).join('\n\n'))
