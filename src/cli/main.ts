#!/usr/bin/env node
import { scrub } from '../cassette/secrets.js'
import { FrozenEvalError } from '../run/error.js'
import { printable } from '../run/printable.js'
import { cassetteCommands } from './cassette-commands.js'
import { dispatch } from './dispatch.js'
import { resultCommands } from './result-commands.js'

// `frozen-eval info | head` closes the pipe early, which is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error
})

try {
  process.exitCode = await dispatch([...resultCommands, ...cassetteCommands], process.argv.slice(2))
} catch (error) {
  const known =
    error instanceof FrozenEvalError || typeof (error as { code?: unknown })?.code === 'string'
  const text = error instanceof Error ? (known ? error.message : error.stack) : error
  console.error(`frozen-eval: ${printable(scrub(String(text)))}`)
  process.exitCode = 2
}
