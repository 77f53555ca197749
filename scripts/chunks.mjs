// Which file of the bundle each module goes into.
import { join } from 'node:path'
import { entries, root } from './entries.mjs'

/** These modules and what they import, at any depth: by `import()` too, if `lazily`. */
function reached(names, context, lazily = false) {
  const found = new Set(names.map((name) => join(root, entries[name] ?? name)))
  for (const id of found) {
    const { importedIds = [], dynamicallyImportedIds = [] } = context.getModuleInfo(id) ?? {}
    for (const next of [...importedIds, ...(lazily ? dynamicallyImportedIds : [])]) found.add(next)
  }
  return found
}

// What every test file loads is in a few files, so that production code can load less of it:
// `tracing` for frozen-eval/trace, `scoring` for the entries that score, and `core` for the recorder.
// Vitest's own process needs less: `options` before any worker starts, and `-base` for the reporter.
let groups
export function chunkOf(id, context) {
  groups ??= {
    trace: reached(['trace'], context),
    production: reached(['observe', 'otel', 'langfuse', 'metrics'], context, true),
    plugin: reached(['plugin'], context),
    reporter: reached(['src/vitest/reporter/run-end.ts'], context),
    tests: reached(['index', 'setup'], context),
  }
  if (groups.trace.has(id)) return 'tracing'
  if (Object.values(entries).some((entry) => join(root, entry) === id)) return null
  const shared = groups.tests.has(id) || groups.reporter.has(id)
  if (groups.plugin.has(id) && shared) return 'options'
  if (!groups.tests.has(id)) return null
  const name = groups.production.has(id) ? 'scoring' : 'core'
  return groups.reporter.has(id) ? `${name}-base` : name
}
