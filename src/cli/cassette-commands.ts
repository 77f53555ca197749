import type { Command } from './command.js'

export const cassetteCommands: Command[] = []
