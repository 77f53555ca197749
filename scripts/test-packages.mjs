// Installs test-packages/, and links each package into node_modules, where tests and examples find it.
// They are not devDependencies, because npm fetches all of those to build an install from a git URL.
import { execSync } from 'node:child_process'
import * as fs from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { root } from './entries.mjs'

const folder = join(root, 'test-packages')
const [from, to] = [folder, root].map((dir) => join(dir, 'node_modules'))

function hasAll() {
  const { dependencies } = JSON.parse(fs.readFileSync(join(folder, 'package.json'), 'utf8'))
  return Object.keys(dependencies).every((name) => fs.existsSync(join(to, name)))
}

/** Links what `to` lacks. Scopes and `.bin` hold entries of both installs. */
function link(parent = '') {
  for (const entry of fs.readdirSync(join(from, parent))) {
    const [target, path] = [from, to].map((modules) => join(modules, parent, entry))
    if (!parent && /^(?:@|\.bin$)/.test(entry)) link(entry)
    else if (!entry.startsWith('.') && !fs.existsSync(path)) {
      fs.mkdirSync(dirname(path), { recursive: true })
      fs.rmSync(path, { force: true })
      fs.symlinkSync(relative(dirname(path), target), path)
    }
  }
}

if (!hasAll()) {
  execSync('npm ci --ignore-scripts --no-audit --no-fund', { cwd: folder, stdio: 'inherit' })
  link()
}
