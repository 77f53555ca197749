import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, posix, resolve } from 'node:path'
import { isFile } from '../cassette/store/is-file.js'
import { shownPath } from '../cassette/store/store.js'

/** A package as the project in the working folder sees it. `file` is its package.json. */
export function installed(name: string): { file: string; version: string } | undefined {
  const require = createRequire(resolve('package.json'))
  const folders = require.resolve.paths(name) ?? []
  const file = process.versions.pnp
    ? inPlugAndPlay(require, name)
    : folders.map((folder) => join(folder, name, 'package.json')).find(existsSync)
  return file ? { file, version: JSON.parse(readFileSync(file, 'utf8')).version } : undefined
}

/** Yarn has no node_modules then, and resolves to a path inside a zip file. */
function inPlugAndPlay(require: NodeJS.Require, name: string): string | undefined {
  try {
    return require('pnpapi').resolveToUnqualified(`${name}/package.json`, resolve('package.json'))
  } catch {
    return undefined
  }
}

/** What a config file's text shows. It is not run. */
export interface ConfigText {
  file: string
  /** The file that has the plugin: itself, or one that it imports, as a merged config may. */
  pluginIn?: string
  /** That other file exports several things, so the config may not use the one with the plugin. */
  inDoubt: boolean
  hasProjects: boolean
  /** Its projects, if each is given as a path or a glob from its own folder. */
  projectGlobs?: string[]
  /** One of its projects takes its plugins. */
  isExtended: boolean
}

const endings = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs']

/** The config file that Vitest would read in a folder. */
export function vitestConfig(folder = '.'): ConfigText | undefined {
  const names = ['vitest', 'vite'].flatMap((tool) => endings.map((end) => `${tool}.config.${end}`))
  const file = names.map((name) => posix.join(folder, name)).find(existsSync)
  return file ? configText(file) : undefined
}

export function configText(file: string): ConfigText {
  const code = codeIn(file)
  const found = pluginFile(resolve(file), new Set())
  return {
    file,
    pluginIn: found && shownPath(found),
    inDoubt: !!found && found !== resolve(file) && codeIn(found).split(/^export\b/m).length > 2,
    hasProjects: /\bprojects\s*:/.test(code),
    projectGlobs: /\broot\s*:/.test(code) ? undefined : projectGlobsIn(code),
    isExtended: /\bextends\s*:\s*true\b/.test(code),
  }
}

function projectGlobsIn(code: string): string[] | undefined {
  const list = /\bprojects\s*:\s*\[((?:\s*(?:'[^'\n]*'|"[^"\n]*")\s*(?:,|(?=\])))+)\s*\]/.exec(code)
  return list?.[1]?.match(/'[^']*'|"[^"]*"/g)?.map((quoted) => quoted.slice(1, -1))
}

// Strings and escapes are matched too, and kept, since a glob or a URL can look like a comment.
const comments = /(\\.|(["'])(?:\\.|(?!\2)[^\\\n])*\2|`(?:\\.|[^`\\])*`)|\/\/.*|\/\*[\s\S]*?\*\//g

const codeIn = (file: string): string => readFileSync(file, 'utf8').replace(comments, '$1')

function pluginFile(file: string, read: Set<string>): string | undefined {
  if (read.has(file)) return undefined
  read.add(file)
  const code = codeIn(file)
  if (/frozenEval\s*\(/.test(code)) return file
  const imports = code.matchAll(/\b(?:from\s*|(?:require|import)\s*\(\s*)['"](\.[^'"\n]*)['"]/g)
  return [...imports]
    .flatMap(([, path = '']) => sourceAt(resolve(dirname(file), path)) ?? [])
    .map((imported) => pluginFile(imported, read))
    .find(Boolean)
}

/** An import may leave out its ending, or give `.js` for a TypeScript file. */
function sourceAt(path: string): string | undefined {
  const stem = path.replace(/\.[cm]?[jt]s$/, '')
  const names = [stem, join(path, 'index')].flatMap((name) =>
    endings.map((end) => `${name}.${end}`),
  )
  return [...(stem === path ? [] : [path]), ...names].find(isFile)
}

export const pluginAdvice =
  "import { frozenEval } from 'frozen-eval/plugin', and add frozenEval() to its plugins"
