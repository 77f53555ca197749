import { existsSync, readFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

// Ways to log in with no key. An SDK skips or refuses them once it sees a key, even a placeholder.

export function hasAwsLogin(): boolean {
  return existsSync(join(homedir(), '.aws'))
}

/** A profile on disk, where Anthropic's SDK looks for the active one. */
export function hasAnthropicProfile(): boolean {
  const { ANTHROPIC_CONFIG_DIR, APPDATA, XDG_CONFIG_HOME } = process.env
  const usual =
    process.platform === 'win32'
      ? join(APPDATA || join(homedir(), 'AppData', 'Roaming'), 'Anthropic')
      : join(XDG_CONFIG_HOME || join(homedir(), '.config'), 'anthropic')
  const folder = ANTHROPIC_CONFIG_DIR || usual
  const active = textAt(join(folder, 'active_config')).trim() || 'default'
  return existsSync(join(folder, 'configs', `${active}.json`))
}

/**
 * `AzureOpenAI` throws when it finds a key beside a token provider, and no variable says that it
 * will be given one. So the project's manifest is asked, and the code that is building the client.
 */
export function usesAzureTokens(): boolean {
  if (textAt('package.json').includes('"@azure/identity"')) return true
  const frames = (new Error().stack ?? '').matchAll(/(?:\(|at (?:async )?)([^()\n]+):\d+:\d+\)?$/gm)
  return [...frames].some(
    ([, file = '']) =>
      !file.includes('node_modules') &&
      // In a pattern, so that this file does not name the option itself.
      /azure(?:AD)TokenProvider/.test(
        textAt(file.startsWith('file:') ? fileURLToPath(file) : file),
      ),
  )
}

function textAt(path: string): string {
  try {
    return readFileSync(path, 'utf8')
  } catch {
    return ''
  }
}
