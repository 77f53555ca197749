import { existsSync } from 'node:fs'
import { resolve } from 'node:path'

/** A path inside the folder named by FE_CORPUS, which holds `traffic/` and `reference/`. */
export function corpus(...parts) {
  const path = resolve(process.env.FE_CORPUS ?? '', ...parts)
  if (!process.env.FE_CORPUS || !existsSync(path)) {
    throw new Error(`Set FE_CORPUS to the folder that holds ${parts.join('/')}.`)
  }
  return path
}
