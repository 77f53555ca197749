import { createRequire } from 'node:module'
import { type ParseArgsConfig, parseArgs } from 'node:util'
import { FrozenEvalError, messageOf } from '../run/error.js'
import type { Command, Flags } from './command.js'
import { publishFailure } from './gating.js'

// Node's own parser, since cac turns a ref such as 0123456 or a path such as 1e3 into a number.

const nameOf = ({ usage }: Command): string => usage.split(' ')[0] as string

export async function dispatch(commands: Command[], argv: string[]): Promise<number> {
  const [first, ...rest] = argv
  if (first === '--version' || first === '-v') {
    console.log(createRequire(import.meta.url)('../package.json').version)
    return 0
  }
  const asksHelp = first === undefined || ['help', '--help', '-h'].includes(first)
  const name = asksHelp ? rest[0] : first
  const command = commands.find((known) => nameOf(known) === name || (name && known.alias === name))
  if (asksHelp) {
    console.log(command ? commandHelp(command) : overview(commands))
    return first === undefined ? 2 : 0
  }
  if (!command) {
    const names = commands.map(nameOf).join(', ')
    throw new FrozenEvalError('usage', `Unknown command "${first}". The commands are: ${names}.`)
  }
  try {
    const { args, flags } = parse(command, rest)
    if (!flags.help) return await command.run(args, flags)
  } catch (error) {
    if (command.flags?.['--github'] && rest.includes('--github')) await publishFailure(error)
    throw error
  }
  console.log(commandHelp(command))
  return 0
}

function parse(command: Command, argv: string[]): { args: string[]; flags: Flags } {
  const refuse = (problem: string): never => {
    throw new FrozenEvalError('usage', `${problem}\n\n${commandHelp(command)}`)
  }
  const options: ParseArgsConfig['options'] = { help: { type: 'boolean', short: 'h' } }
  for (const flag of Object.keys(command.flags ?? {})) {
    const [, short, name = '', value] = /^(?:-(\w), )?--([\w-]+)( <.+>)?$/.exec(flag) ?? []
    const multiple = value?.endsWith('...>') ?? false
    options[name] = { type: value ? 'string' : 'boolean', multiple, ...(short && { short }) }
  }
  let parsed: ReturnType<typeof parseArgs>
  try {
    parsed = parseArgs({ args: argv, options, allowPositionals: true })
  } catch (error) {
    return refuse(`${messageOf(error).split(/\.\s/)[0]}.`)
  }
  const { positionals: args, values } = parsed
  const slots = command.usage.split(' ').slice(1)
  const missing = slots.filter((slot) => slot.startsWith('<'))[args.length]
  if (missing && !values.help) refuse(`${missing} is missing.`)
  if (args.length > slots.length && !command.usage.includes('...')) {
    refuse(`Unexpected argument "${args[slots.length]}".`)
  }
  const camel = (name: string): string =>
    name.replace(/-(\w)/g, (_, letter) => letter.toUpperCase())
  const flags = Object.entries(values).map(([name, value]) => [camel(name), value])
  return { args, flags: Object.fromEntries(flags) }
}

function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length))
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n')
}

function overview(commands: Command[]): string {
  return [
    'Usage: frozen-eval <command> [--help]',
    table(commands.map((command) => [nameOf(command), command.summary])),
    'Exit codes: 0 fine, 1 a check failed, 2 could not run.',
  ].join('\n\n')
}

function commandHelp({ usage, alias, summary, flags = {} }: Command): string {
  const rows = Object.entries(flags)
  const head = `Usage: frozen-eval ${usage}${alias ? ` (also: ${alias})` : ''}`
  return [head, summary, ...(rows.length > 0 ? [table(rows)] : [])].join('\n\n')
}
