import { existsSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { isFile } from '../cassette/store/is-file.js'
import { pluginCall } from './add-plugin.js'
import { configText, pluginAdvice, vitestConfig } from './installed.js'
import { type ListedProject, listedProjects } from './listed-projects.js'

interface Manifest {
  workspaces?: unknown
  scripts?: Record<string, unknown>
}

function manifest(): Manifest {
  try {
    return { ...JSON.parse(readFileSync('package.json', 'utf8').trim()) }
  } catch {
    return {}
  }
}

const configFlag = /\bvitest\b[^&|;]*\s(?:--config|-c)[ =]["']?([^\s"']+)/

/** Advice on the tests here that a plugin in this folder's Vitest config may not reach. */
export function unreached(): string[] {
  const { workspaces, scripts } = manifest()
  const own = vitestConfig()
  const named = Object.values({ ...scripts }).flatMap(
    (script) => configFlag.exec(String(script))?.[1] ?? [],
  )
  const advice = [...new Set(named)]
    .filter(isFile)
    .filter((file) => resolve(file) !== resolve(own?.file ?? '') && !configText(file).pluginIn)
    .map(
      (file) =>
        `A script runs Vitest with ${file}. Unless it inherits the plugin, ${pluginAdvice}.`,
    )
  if (own?.inDoubt)
    advice.push(
      `${own.pluginIn} has frozenEval(), among several exports. If ${own.file} does not use that one, ${pluginAdvice}.`,
    )
  const listed = own ? listedProjects(own) : []
  if (own && listed.length > 0) advice.push(...adviceFor(own.file, listed))
  else if (own?.hasProjects && !(own.pluginIn && own.isExtended))
    advice.push(
      `${own.file} has projects. Each needs frozenEval() in its own plugins, or extends: true and the plugin here.`,
    )
  if (!own?.hasProjects && (workspaces || existsSync('pnpm-workspace.yaml')))
    advice.push(
      'This is a workspace. If a package runs Vitest in its own folder, run init there too.',
    )
  return advice
}

/** Not every package of a monorepo calls a model, so one with the plugin is enough. */
function adviceFor(root: string, listed: ListedProject[]): string[] {
  if (listed.some(({ hasPlugin }) => hasPlugin)) return []
  const paths = listed.map(({ path }) => path)
  const step = paths.some(isFile)
    ? `import { frozenEval } from 'frozen-eval/plugin' in the config of each whose tests call a model, and add ${pluginCall} to its plugins`
    : 'run npx frozen-eval init in the folder of each whose tests call a model'
  return [`The projects of ${root} do not take its plugins, so ${step}: ${paths.join(', ')}`]
}
