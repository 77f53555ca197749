// Loaded first in each Node child process and worker thread of a hermetic run.
import { writeFileSync } from 'node:fs'
import { getEnvironmentData, isMainThread } from 'node:worker_threads'
import { currentScope } from '../../../run/scope.js'
import type { Forwarder } from '../../calls/http/divert.js'
import { questionOf } from '../../calls/http/question.js'
import { refusalOf } from '../../calls/http/response.js'
import { hostPolicy, portOf } from '../../calls/http/route.js'
import { resetProject } from '../../options/configure.js'
import { installPlaceholderKeys } from '../../options/placeholder-keys.js'
import { registry } from '../../session/active.js'
import { install } from '../install.js'
import { askRelay, forwardTo, type RemoteScope } from './ask.js'
import { restoreEnv } from './environment.js'
import { type Link, linkVariable, parseLink } from './link.js'
import { noteClientPorts, Remote } from './remote.js'
import { followChildren } from './spawn.js'

function follow(link: Link): void {
  const { relay, child, refusals } = link
  if (isMainThread) restoreEnv(link)
  resetProject({ ...link.options, hermetic: true })
  installPlaceholderKeys()
  install(true)

  const forward: Forwarder['forward'] = async (scope, request, direct) => {
    const { method, url } = request
    const host = hostPolicy(scope.recorder.policy, url.hostname, portOf(url))
    const model = questionOf(request).call.kind === 'llm'
    if (host !== 'recorded' && (!model || (refusals && host === 'allowed'))) return direct(request)
    if (!refusals) return forwardTo(relay, { ...scope, child }, request)
    return refusalOf(
      scope.recorder.miss(
        `Refused ${method} ${url.origin}${url.pathname}: it came from a child of spawnSync, ` +
          'execSync or execFileSync, which the test cannot answer while it waits. Start it with ' +
          'spawn, exec or execFile, or add the host to allowHosts.',
      ),
    )
  }
  const recorder: Remote = new Remote(forward, ({ message }) => {
    if (refusals) return writeFileSync(refusals, message)
    const scope = { ...currentScope(), recorder, child }
    askRelay(scope, `${relay}/refused`, {}, { body: message }).then(
      (res) => res.resume(),
      () => {},
    )
  })
  const scope: RemoteScope = { recorder }
  registry.outside = () => recorder
  noteClientPorts(() => scope)
  followChildren(() => ({ link, scope }))
}

const text = (getEnvironmentData(linkVariable) as string | undefined) ?? process.env[linkVariable]
if (text) follow(parseLink(text))
