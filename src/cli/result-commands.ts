import type { Command } from './command.js'

export const resultCommands: Command[] = []
