// Which file of the bundle each module goes into.
import { join } from 'node:path'
import { entries, root } from './entries.mjs'

/** These modules and what they import, at any depth: by `import()` too, if `lazily`. */
function reached(names, context, lazily = false) {
  const found = new Set(names.map((name) => join(root, entries[name])))
  for (const id of found) {
    const { importedIds = [], dynamicallyImportedIds = [] } = context.getModuleInfo(id) ?? {}
    for (const next of [...importedIds, ...(lazily ? dynamicallyImportedIds : [])]) found.add(next)
  }
  return found
}

// What every test file loads is in a few files, so that production code can load less of it:
// `tracing` for frozen-eval/trace, `scoring` for the entries that score, and `core` for the recorder.
// The part of the last two that the plugin needs is apart, since no worker starts until it has loaded.
let groups
export function chunkOf(id, context) {
  groups ??= {
    trace: reached(['trace'], context),
    production: reached(['observe', 'otel', 'langfuse', 'metrics'], context, true),
    plugin: reached(['plugin'], context),
    tests: reached(['index', 'setup'], context),
  }
  if (groups.trace.has(id)) return 'tracing'
  if (!groups.tests.has(id) || Object.values(entries).some((entry) => join(root, entry) === id))
    return null
  const name = groups.production.has(id) ? 'scoring' : 'core'
  return groups.plugin.has(id) ? `${name}-base` : name
}
