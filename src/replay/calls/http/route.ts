import { isLoopback } from '../../../cassette/http/hosts.js'
import { isModelPath, isProviderPath } from '../../../providers/read.js'
import { withLastAnswer } from '../../../run/last-answer.js'
import type { HostRule } from '../../options/options.js'
import type { Policy } from '../../options/policy.js'
import { isTracingPath } from './tracing.js'

/**
 * `recorded`: the cassette's business. `local`: only if it is a model call. `allowed`: never, though
 * a model call still shows in the run.
 */
export function hostPolicy(
  { options }: Policy,
  hostname: string,
  port: string | number,
): 'recorded' | 'local' | 'allowed' {
  if (listed(options.allowHosts, hostname, port)) return 'allowed'
  return isLoopback(hostname) && !listed(options.recordHosts, hostname, port) ? 'local' : 'recorded'
}

function listed(
  rules: readonly HostRule[] | undefined,
  host: string,
  port: string | number,
): boolean {
  return rules?.some((rule) => matches(rule, host.toLowerCase(), port)) ?? false
}

function matches(rule: HostRule, hostname: string, port: string | number): boolean {
  const names = [hostname, `${hostname}:${port}`]
  if (typeof rule !== 'string') return names.some((name) => name.search(rule) >= 0)
  const wanted = rule.toLowerCase()
  return names.some((name) =>
    wanted.startsWith('*.') ? name.endsWith(wanted.slice(1)) : name === wanted,
  )
}

export function portOf(url: URL): string {
  return url.port || (url.protocol === 'https:' ? '443' : '80')
}

const mayBeModel = withLastAnswer((path) => isModelPath(path) || isProviderPath(path))

/** Whether a transport must hand this request to `exchange`. If not, it is left untouched. */
export function concerns(policy: Policy, url: URL): boolean {
  if (url.protocol !== 'http:' && url.protocol !== 'https:') return false
  if (mayBeModel(url.pathname)) return true
  if (policy.options.hermetic && isTracingPath(url.pathname)) return true
  return hostPolicy(policy, url.hostname, portOf(url)) === 'recorded'
}
