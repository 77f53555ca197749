import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'

/** A package as the project in the working folder sees it. `file` is its package.json. */
export function installed(name: string): { file: string; version: string } | undefined {
  const folders = createRequire(resolve('package.json')).resolve.paths(name) ?? []
  const file = folders.map((folder) => join(folder, name, 'package.json')).find(existsSync)
  return file ? { file, version: JSON.parse(readFileSync(file, 'utf8')).version } : undefined
}

/** What a config file's text shows. It is not run. */
export interface ConfigText {
  file: string
  hasPlugin: boolean
  hasProjects: boolean
  /** One of its projects takes its plugins. */
  isExtended: boolean
}

/** The config file that Vitest would read here. */
export function vitestConfig(): ConfigText | undefined {
  const names = ['vitest', 'vite'].flatMap((tool) =>
    ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'].map((end) => `${tool}.config.${end}`),
  )
  const file = names.find(existsSync)
  return file ? configText(file) : undefined
}

export function configText(file: string): ConfigText {
  const code = readFileSync(file, 'utf8').replace(/^\s*\/\/.*/gm, '')
  return {
    file,
    hasPlugin: /frozenEval\s*\(/.test(code),
    hasProjects: /\bprojects\s*:/.test(code),
    isExtended: /\bextends\s*:\s*true\b/.test(code),
  }
}

export const pluginAdvice =
  "import { frozenEval } from 'frozen-eval/plugin', and add frozenEval() to its plugins"
