// npm runs this in a checkout, and twice in the clone that it makes for an install from a git URL.
import { execSync } from 'node:child_process'
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { root } from './entries.mjs'

const { npm_command: command, npm_config_local_prefix: project = root } = process.env
const isDependency = realpathSync(project) !== realpathSync(root)

const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0

function isBuilt() {
  const sources = ['src', 'scripts'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)),
  )
  const builtAt = changedAt('dist/types/index.d.ts')
  return [...sources, 'package.json'].every((path) => changedAt(path) < builtAt)
}

if (!(isDependency && isBuilt())) execSync('npm run build', { cwd: root, stdio: 'inherit' })

// In its clone, npm runs `npm install` with this variable set, and pnpm runs it without `.git`.
const isCheckout = !process.env._PACOTE_NO_PREPARE_ && existsSync(join(root, '.git'))
if (!isDependency && (command === 'ci' || (command === 'install' && isCheckout)))
  await import('./test-packages.mjs')
