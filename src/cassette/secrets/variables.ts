import { existsSync } from 'node:fs'
import { unescape as unescaped } from 'node:querystring'
import { isSecretVariable, isWordy, looksRandom } from './names.js'

interface Setting {
  name: string
  value: string | undefined
}

export type Settings = readonly Setting[]

let last: { names: string[]; settings: Settings } = { names: [], settings: [] }

const isAddress = (name: string): boolean =>
  /(?:DATABASE|DB|POSTGRES|PG|MYSQL|MONGO|REDIS|AMQP|SMTP|DIRECT)\w*_(?:UR[LI]|DSN)$|CONNECTION_STRING$/i.test(
    name,
  ) && !isSecretVariable(name)

/** One such as `postgres` or `Password123` may be ordinary text too. */
function passwordIn(url: string): string[] {
  const password = /^[\w+]+:\/\/[^:/@]*:([^/]+)@/.exec(url)?.[1] ?? ''
  const isMixed = /[A-Z]/.test(password) && /\d.*[a-z]/i.test(password)
  if (isWordy(password) || !(isMixed || password.split(/[\W_]/).some(looksRandom))) return []
  return [...new Set([password, unescaped(password)])]
}

/** The variables that are named like a secret, or like a database's address. While none changes, it gives the same list. */
export function secretSettings(): Settings {
  const { env } = process
  // Object.keys would look up each variable once more, to see whether it is enumerable.
  const names = Object.getOwnPropertyNames(env)
  let unchanged = names.length === last.names.length
  for (let i = 0; unchanged && i < names.length; i++) unchanged = names[i] === last.names[i]
  for (const { name, value } of last.settings) unchanged &&= env[name] === value
  if (!unchanged) {
    const settings = names
      .filter((name) => isSecretVariable(name) || isAddress(name))
      .map((name) => ({ name, value: env[name] }))
    last = { names, settings }
  }
  return last.settings
}

const same = (a: Setting, b?: Setting): boolean => a.name === b?.name && a.value === b.value

export function areSame(a: Settings, b: Settings): boolean {
  return a === b || (a.length === b.length && a.every((one, i) => same(one, b[i])))
}

/** Both lists as one, which is one of the two if it can be. */
export function joined(seen: Settings, now: Settings): Settings {
  if (seen === now || seen.length === 0) return now
  const added = now.filter((one) => !seen.some((other) => same(one, other)))
  return added.length > 0 ? [...seen, ...added] : seen
}

export function secretVariables(settings = secretSettings()): string[] {
  return settings.flatMap(({ name, value: given = '' }) => {
    const value = given.trim()
    if (isAddress(name)) return passwordIn(value)
    const isPath = /^(?:~?\/|[A-Z]:\\)\w*[/\\.][\w./\\-]*$/.test(value)
    const isField = /(?:SORT|PARTITION|PRIMARY|CACHE|ROUTING|OBJECT)_?KEY$/i.test(name)
    if (((isPath || isField) && isWordy(value)) || (isPath && existsSync(value))) return []
    return /S$/i.test(name) ? [value, ...value.split(/\s*,\s*/).filter(looksRandom)] : [value]
  })
}
