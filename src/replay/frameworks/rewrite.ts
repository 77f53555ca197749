// It imports nothing, since Node's loader thread loads it too.

interface Seams {
  /** The module that users import. Once it has loaded, one of `needed` must have been found. */
  entry?: RegExp
  needed?: string[]
  /** The classes and functions that are handed to us, by the names they are declared with. */
  names: string[]
  /** The modules that may declare them. By default, all in `dist`. */
  files?: RegExp
}

const index = /^dist\/index\.[cm]?js$/
const aiRunners = ['executeToolCall', 'executeTools', 'runToolsTransformation']
const messages = ['AI', 'Chat', 'Function', 'Human', 'Remove', 'System', 'Tool']

const packages = {
  ai: { entry: index, needed: aiRunners, names: aiRunners },
  openai: { files: /^resources\/chat\/completions\/completions\./, names: ['Completions'] },
  '@anthropic-ai/sdk': {
    files: /^lib\/tools\//,
    names: ['runRunnableTool', 'generateToolResponse', 'ToolError'],
  },
  '@ai-sdk/mcp': { entry: index, names: ['DefaultMCPClient'] },
  '@langchain/core': {
    entry: /^dist\/tools\/index\.c?js$/,
    names: ['StructuredTool', 'tool', 'Document', 'AIMessageChunk'].concat(
      messages.map((kind) => `${kind}Message`),
    ),
  },
  '@langchain/langgraph': { names: ['Command', 'Overwrite', 'Send', 'interrupt'] },
  '@mastra/core': {
    entry: /^dist\/(?:tools|agent)\/index\.c?js$/,
    names: ['Tool', 'CoreToolBuilder'],
  },
  '@modelcontextprotocol/client': { entry: index, names: ['Client'] },
  '@modelcontextprotocol/sdk': { entry: /^dist\/\w+\/client\/index\.js$/, names: ['Client'] },
  '@openai/agents-core': { entry: index, names: ['tool', 'shellTool', 'applyPatchTool'] },
} satisfies Record<string, Seams>

export type PackageName = keyof typeof packages

/** What rewritten modules call. `folder` tells two copies of a package apart. */
export interface Frameworks {
  found(name: PackageName, folder: string, declared: string, value: unknown): unknown
  loaded(name: PackageName, folder: string, needed: string[]): void
}

const hooks = 'globalThis[Symbol.for("frozen-eval.frameworks")]'
const place = new RegExp(
  `^(.*/node_modules/(${Object.keys(packages).join('|')}))/(?!.*node_modules/)(.*\\.[cm]?js)$`,
)

/**
 * A framework's module, with lines added at its end that hand us the code that runs its tools.
 * Nothing moves, so its source map still holds. `undefined` for any other module.
 */
export function rewritten(path: string, read: () => string): string | undefined {
  const match = place.exec(path.replace(/\?.*/s, '').replaceAll('\\', '/'))
  if (!match) return undefined
  const [, folder, name, file = ''] = match
  const seams: Seams = packages[name as PackageName]
  const { entry, names, needed = names.slice(0, 1), files = /^dist\// } = seams
  if (!files.test(file)) return undefined
  const source = read()
  if (source.includes(hooks)) return undefined
  const where = `${JSON.stringify(name)}, ${JSON.stringify(folder)}`
  const declaration = new RegExp(
    `^(?:export )?(?:(?:async )?function\\*? |class |(?:var|let) (?=\\w+ = (?:class\\b|/\\* @__PURE__ \\*/ \\(\\(\\) =>)))(${names.join('|')})(?![\\w$])`,
    'gm',
  )
  const lines = [...source.matchAll(declaration)].map(([, id]) => {
    const exported = source.includes(`\nexports.${id} = `) ? `exports.${id} = ` : ''
    return `${exported}${id} = ${hooks}?.found(${where}, "${id}", ${id}) ?? ${id};`
  })
  if (entry?.test(file)) lines.push(`${hooks}?.loaded(${where}, ${JSON.stringify(needed)});`)
  return lines.length > 0 ? `${source}\n;${lines.join('\n')}\n` : undefined
}
