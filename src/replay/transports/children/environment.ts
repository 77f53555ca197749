import { existsSync } from 'node:fs'
import { basename, join } from 'node:path'
import { placeholderKey, placeholderKeys } from '../../options/placeholder-keys.js'
import { type Env, usualBaseUrls } from '../exec/base-urls.js'
import { type Link, linkText, linkVariable } from './link.js'

/** No client can send to it, and most quote it when they fail. */
const unusableUrl = 'frozen-eval-cannot-follow-a-sync-child://use-an-async-spawn'

export const preloadOf = ({ dist }: Link): string => join(dist, 'preload.cjs')

/** The variables that lead a program's model calls, and those of its own children, to the relay. */
export function linkedEnv(given: Env, program: string, link: Link): Env {
  const env = { ...given }
  const changed: Link['changed'] = {}
  if (program !== process.execPath && !/^node(?:\.exe)?$/.test(basename(program))) {
    for (const [name, usual] of Object.entries(usualBaseUrls(given))) {
      const upstream = given[name] || usual
      if (!/^https?:\/\//.test(upstream) || !URL.canParse(upstream)) continue
      const path = `${link.child}/${Buffer.from(upstream).toString('base64url')}`
      const url = link.refusals ? unusableUrl : `${link.relay}/base/${path}`
      // Older Python clients read OPENAI_API_BASE.
      for (const one of name === 'OPENAI_BASE_URL' ? [name, 'OPENAI_API_BASE'] : [name]) {
        changed[one] = [url, given[one] ?? null]
        env[one] = url
      }
    }
    for (const [name, key] of Object.entries(placeholderKeys())) env[name] ||= key
    if (Object.keys(given).some((name) => /^(?:http|all)_proxy$/i.test(name))) {
      const direct = [given.NO_PROXY ?? given.no_proxy ?? [], '127.0.0.1'].flat().join(',')
      Object.assign(env, { NO_PROXY: direct, no_proxy: direct })
    }
  }
  const preload = `--require ${JSON.stringify(preloadOf(link))}`
  if (!env.NODE_OPTIONS?.includes(preload))
    env.NODE_OPTIONS = `${preload} ${env.NODE_OPTIONS ?? ''}`.trim()
  env[linkVariable] = linkText({ ...link, changed })
  return env
}

/** A Node program that a shell started is followed from within, and sees its variables as they were. */
export function restoreEnv({ changed = {} }: Link): void {
  const { env, execArgv } = process
  for (const [name, [given, before]] of Object.entries(changed)) {
    if (env[name] !== given) continue
    if (before === null) delete env[name]
    else env[name] = before
  }
  for (const [name, value] of Object.entries(env))
    if (value === `${placeholderKey}-${name}`) delete env[name]
  // Node read these files while our values hid theirs. The last one wins.
  const files = execArgv.flatMap((arg, i) => {
    const flag = /^--env-file(?:-if-exists)?(?:=(.*))?$/s.exec(arg)
    return flag ? (flag[1] ?? execArgv[i + 1] ?? []) : []
  })
  for (const file of Object.keys(changed).length > 0 ? files.reverse() : [])
    if (existsSync(file)) process.loadEnvFile(file)
}
