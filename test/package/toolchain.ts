import { spawnSync } from 'node:child_process'
import { delimiter, join } from 'node:path'

/**
 * Installs Node 24, npm 12 and pnpm in an empty project, and gives the PATH that has them.
 * Node is conda-forge's build. Without micromamba it is npm's copy, which is not Node's own.
 */
export async function installToolchain(dir, run) {
  const conda = spawnSync('micromamba', ['--version']).status === 0
  await run('npm', ['install', 'npm@12', 'pnpm@10', ...(conda ? [] : ['node@24'])])
  const channel = ['--override-channels', '-c', 'conda-forge']
  const prefix = join(dir, 'conda')
  if (conda) await run('micromamba', ['create', '-y', '-p', prefix, ...channel, 'nodejs=24'])
  return [join(dir, 'node_modules/.bin'), join(prefix, 'bin')].join(delimiter)
}
