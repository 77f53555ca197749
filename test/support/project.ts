import { execFileSync } from 'node:child_process'
import * as fs from 'node:fs'
import { dirname, join, relative, resolve } from 'node:path'
import { inject } from 'vitest'
import { inHost, inNewProcess } from './programs.js'

export const checkout = resolve(import.meta.dirname, '../..')

export const pluginConfig = (options = '', test = '') => `
  import { frozenEval } from 'frozen-eval/plugin'
  export default { plugins: [frozenEval(${options})], test: { ${test} } }`

export const installedPackage = () => join(inject('workspace'), 'node_modules/frozen-eval')

/** Node 26 warns of `module.register()`, and Node 20 has nothing in its place. */
export const allowRegister = '--disable-warning=DEP0205'

// These commands run the user's code, read stdin or wait for a signal.
const ownProcess = /^(?:capture|replay|eval|drift|view|review|calibrate)$/
const runnerOfCli = (args) =>
  ownProcess.test(args[0]) && !args.includes('--help') ? inNewProcess : inHost

// Vitest adds what some flags say, such as --exclude, to its own defaults for good.
const harmlessFlag =
  /^(?:[^-]|-[ut]$|--(?:reporter|outputFile|sequence|shard|merge-reports|pool)\b)/
const runnerOfVitest = (args) =>
  args.every((arg) => harmlessFlag.test(arg)) ? inHost : inNewProcess

/** A small user project. It has the plugin unless `files` brings its own vitest.config.ts. */
export function project(files = {}) {
  const cli = join(installedPackage(), 'dist/cli.js')
  const dir = fs.mkdtempSync(join(inject('workspace'), 'project-'))
  const write = (more) => {
    for (const [name, content] of Object.entries(more)) {
      fs.mkdirSync(dirname(join(dir, name)), { recursive: true })
      fs.writeFileSync(join(dir, name), content)
    }
  }
  write({
    'package.json': '{ "type": "module" }',
    '.gitignore': 'node_modules\n.frozen-eval\n',
    'vitest.config.ts': pluginConfig(),
    ...files,
  })

  const start = (args, env = {}, run = inNewProcess) => {
    const inherited = Object.entries(process.env).filter(([name]) => !/^(VITEST|TEST$)/.test(name))
    return run(args, { cwd: dir, env: { ...Object.fromEntries(inherited), NO_COLOR: '1', ...env } })
  }
  const vitestBin = join(checkout, 'node_modules/vitest/dist/cli.js')

  return {
    dir,
    write,
    read: (name) => fs.readFileSync(join(dir, name), 'utf8'),
    /** Each of these resolves to `{ code, stdout, stderr, output }`. */
    node: start,
    vitest: (args = [], env = {}) => start([vitestBin, 'run', ...args], env, runnerOfVitest(args)),
    /** For a run that changes Vitest's own process, as a global setup does. */
    vitestAlone: (args = [], env = {}) => start([vitestBin, 'run', ...args], env),
    watch: (env = {}) => start([vitestBin, 'watch'], env),
    cli: (args, env = {}) => start([cli, ...args], env, runnerOfCli(args)),
    git: (...args) =>
      execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], {
        cwd: dir,
        encoding: 'utf8',
        stdio: 'pipe',
      }),
    cassettes: () =>
      fs
        .readdirSync(dir, { recursive: true, withFileTypes: true })
        .filter((f) => f.parentPath.includes('__cassettes__') && f.name.endsWith('.json'))
        .map((f) => relative(dir, join(f.parentPath, f.name)))
        .sort(),
  }
}
