import { readdirSync } from 'node:fs'
import { join } from 'node:path'

/** Every folder under `root`, and itself, but for dependencies and hidden ones. */
export function foldersUnder(root: string): string[] {
  const inside = readdirSync(root, { withFileTypes: true }).filter(
    (entry) => entry.isDirectory() && !/^(?:\.|node_modules$)/.test(entry.name),
  )
  return [root, ...inside.flatMap(({ name }) => foldersUnder(join(root, name)))]
}
