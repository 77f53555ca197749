// Which file of the bundle each module goes into.
import { join } from 'node:path'
import { entries, root } from './entries.mjs'

/** What a module imports, at any depth, with no import() on the way. */
function staticImports(id, context, found = new Set()) {
  for (const next of context.getModuleInfo(id)?.importedIds ?? []) {
    if (!found.has(next)) staticImports(next, context, found.add(next))
  }
  return found
}

// One file for what every test file loads. `trace` stays apart, since production code imports it.
let core
export function chunkOf(id, context) {
  const under = (entry) =>
    staticImports(join(root, entries[entry]), context).add(join(root, entries[entry]))
  core ??= { all: new Set([...under('index'), ...under('setup')]), trace: under('trace') }
  if (Object.values(entries).some((entry) => join(root, entry) === id && !core.trace.has(id)))
    return null
  return core.trace.has(id) ? 'tracing' : core.all.has(id) ? 'core' : null
}
