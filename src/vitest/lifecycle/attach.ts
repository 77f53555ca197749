import { registry } from '../../replay/session/active.js'
import { install } from '../../replay/transports/install.js'
import { matchers } from '../scoring/matchers.js'
import { currentAttempt } from './attempt.js'

/** What importing the package does inside Vitest, so that the wrappers work without the plugin. */
export function attach(): void {
  const host = globalThis as { [key: symbol]: { extend(more: object): void } | undefined }
  if (!('__vitest_worker__' in host)) return
  install()
  host[Symbol.for('expect-global')]?.extend(matchers)
  registry.forPlainTest ??= () => {
    const attempt = currentAttempt()
    if (attempt) attempt.base ??= attempt.open({})
    return attempt?.base
  }
}
