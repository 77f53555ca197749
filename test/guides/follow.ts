import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { apiKey } from '../support/model.js'
import { checkout } from '../support/project.js'

export function blocksOf(page) {
  const text = readFileSync(join(checkout, page), 'utf8')
  return [...text.matchAll(/^```(\w*)\n([\s\S]*?)^```/gm)].map(([, kind, body]) => ({ kind, body }))
}

/** The lines of a page's block that the output lacks, in that order. "…" stands for any text. */
export function missing(shown, output) {
  const real = output.split('\n').map((line) => line.trim())
  let at = 0
  return shown.split('\n').filter((line) => {
    if (/^\s*…?$/.test(line)) return false
    const escaped = line.trim().replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
    const pattern = new RegExp(`^${escaped.replaceAll('…', '.*')}$`)
    const found = real.findIndex((other, i) => i >= at && pattern.test(other))
    if (found >= 0) at = found + 1
    return found < 0
  })
}

/** Resolves to nothing for a command that needs a registry or a remote. */
function run(app, line, shared) {
  const words = line.match(/"[^"]*"|\S+/g).map((word) => word.replace(/^"|"$/g, ''))
  const env = { ...shared }
  while (/^[A-Z_]+=/.test(words[0])) {
    const [name, value] = words.shift().split('=')
    env[name] = value === 'sk-…' ? apiKey : value
  }
  const [program, command, ...args] = words
  if (program === 'npm' || command === 'push') return undefined
  if (program === 'git') return { code: 0, output: app.git(command, ...args) }
  if (command === 'frozen-eval') return app.cli(args, env)
  expect([program, command, args[0]]).toEqual(['npx', 'vitest', 'run'])
  return app.vitest(args.slice(1), env)
}

/**
 * Does what a page says, block by block, and checks each `text` block against what the commands
 * before it printed. A `ts` or `diff` block names its file in its first line, as `// app.ts`.
 * Resolves to the exit codes of the `npx` commands.
 */
export async function follow(page, app, env) {
  const codes = []
  let output = ''
  for (const { kind, body } of blocksOf(page)) {
    const file = /^\/\/ (\S+)\n/.exec(body)?.[1]
    if (kind === 'ts' && file) app.write({ [file]: body })
    if (kind === 'diff') {
      const side = (sign) =>
        body
          .split('\n')
          .filter((line) => [sign, ' '].includes(line[0]))
          .map((line) => line.slice(1))
          .join('\n')
      expect(app.read(file)).toContain(side('-'))
      app.write({ [file]: app.read(file).replace(side('-'), () => side('+')) })
    }
    if (kind === 'sh') {
      output = ''
      for (const line of body.trim().split('\n')) {
        const result = await run(app, line.replace(/\s+# .*/, ''), env)
        if (line.includes('npx ')) codes.push(result.code)
        output += result?.output ?? ''
      }
    }
    if (kind === 'text') expect.soft(missing(body, output), `${page}:\n${output}`).toEqual([])
  }
  return codes
}
