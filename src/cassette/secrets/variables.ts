import { existsSync } from 'node:fs'
import { isSecretVariable, isWordy, looksRandom } from './names.js'

/** Variables that are named like a secret. While they stay the same, so does the list. */
export type Settings = readonly { name: string; value: string | undefined }[]

let last: { names: string[]; settings: Settings } = { names: [], settings: [] }

export function secretSettings(): Settings {
  const { env } = process
  // Object.keys would look up each variable once more, to see whether it is enumerable.
  const names = Object.getOwnPropertyNames(env)
  const same =
    names.length === last.names.length &&
    names.every((name, i) => name === last.names[i]) &&
    last.settings.every(({ name, value }) => env[name] === value)
  if (!same) {
    const settings = names.filter(isSecretVariable).map((name) => ({ name, value: env[name] }))
    last = { names, settings }
  }
  return last.settings
}

/** Both lists as one, which is one of the two if it can be. */
export function joined(seen: Settings, now: Settings): Settings {
  if (seen === now || seen.length === 0) return now
  const added = now.filter(
    ({ name, value }) => !seen.some((one) => one.name === name && one.value === value),
  )
  return added.length > 0 ? [...seen, ...added] : seen
}

export function secretVariables(settings = secretSettings()): string[] {
  return settings.flatMap(({ name, value: given = '' }) => {
    const value = given.trim()
    const isPath = /^(?:~?\/|[A-Z]:\\)\w*[/\\.][\w./\\-]*$/.test(value)
    const isField = /(?:SORT|PARTITION|PRIMARY|CACHE|ROUTING|OBJECT)_?KEY$/i.test(name)
    if (((isPath || isField) && isWordy(value)) || (isPath && existsSync(value))) return []
    return /S$/i.test(name) ? [value, ...value.split(/\s*,\s*/).filter(looksRandom)] : [value]
  })
}
