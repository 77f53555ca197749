// The projects that a Vitest config names by path, as a monorepo's does. Each has a config of its own, or none.
import { existsSync, readdirSync } from 'node:fs'
import { posix } from 'node:path'
import { isFile } from '../cassette/store/is-file.js'
import { type ConfigText, configText, vitestConfig } from './installed.js'

export interface ListedProject {
  /** A folder or a config file. */
  path: string
  hasPlugin: boolean
}

/** None unless the config's text tells them all. */
export function listedProjects({ projectGlobs = [] }: ConfigText): ListedProject[] {
  if (projectGlobs.some((glob) => /\*\*|[{?[(]|^\.\/?$/.test(glob))) return []
  const found = (globs: string[]): string[] => globs.flatMap(expanded)
  const left = new Set(found(projectGlobs.flatMap((glob) => /^!(.*)/.exec(glob)?.[1] ?? [])))
  return [...new Set(found(projectGlobs.filter((glob) => !glob.startsWith('!'))))]
    .filter((path) => !left.has(path) && (!isFile(path) || /\.[cm]?[jt]s$/.test(path)))
    .map((path) => {
      const config = isFile(path) ? configText(path) : vitestConfig(path)
      return { path, hasPlugin: !!config?.pluginIn && !config.inDoubt }
    })
}

function expanded(glob: string): string[] {
  const inside = (folder: string, part: string): string[] => {
    const name = new RegExp(`^${part.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '[^.].*')}$`)
    const names = part.includes('*') ? readdirSync(folder).filter((one) => name.test(one)) : [part]
    return names.map((one) => posix.join(folder, one)).filter(existsSync)
  }
  return glob
    .split('/')
    .reduce((all, part) => all.flatMap((one) => (isFile(one) ? [] : inside(one, part))), ['.'])
}
