import { cpSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { answer, delayMs, usage } from '../../examples/ticket-routing/script.mjs'
import { apiKey } from '../support/model.js'
import { checkout, project } from '../support/project.js'
import { completion, serve } from '../support/server.js'

/** The noisy example, recorded again on a branch after a prompt change that harms one group. */
export async function changedRouting(finished, paced = false) {
  const server = await serve(async ({ json }) => {
    const message = { role: 'assistant', ...answer(json) }
    if (paced) await setTimeout(delayMs(json))
    const choices = [
      { index: 0, message, finish_reason: message.tool_calls ? 'tool_calls' : 'stop' },
    ]
    return { ...completion('', json.model), choices, usage: usage(json, message) }
  }, finished)
  const env = { OPENAI_BASE_URL: `${server.url}/v1`, OPENAI_API_KEY: apiKey }
  const repo = project()
  cpSync(`${checkout}/examples/ticket-routing`, repo.dir, {
    recursive: true,
    filter: (path) => !/(?:\.frozen-eval|node_modules)$/.test(path),
  })
  await repo.vitest([], env)
  repo.git('init', '-q', '-b', 'main')
  repo.git('add', '-A')
  repo.git('commit', '-qm', 'Route tickets')
  repo.git('checkout', '-qb', 'handover')
  const line = 'Choose the intent that fits best'
  repo.write({
    'agent.ts': repo
      .read('agent.ts')
      .replace(line, `${line}, but send anything about money to a human`),
  })
  await repo.vitest(['-u'], env)
  const { code, output } = await repo.cli(['report', '--base', 'main'])
  if (code !== 0) throw new Error(output)
  return { ...repo, url: `file://${repo.dir}/.frozen-eval/report.html` }
}
