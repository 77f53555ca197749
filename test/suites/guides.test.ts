import { cpSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { answer, usage } from '../../examples/ticket-routing/script.mjs'
import { checkout, project } from '../support/project.js'
import { serve } from '../support/server.js'

const guide = (name) => readFileSync(`${checkout}/docs/guides/${name}.md`, 'utf8')
const blocks = (name, kind) =>
  [...guide(name).matchAll(new RegExp(`^\`\`\`${kind}\\n([\\s\\S]*?)^\`\`\``, 'gm'))].map(
    ([, text]) => text,
  )

// Columns are as wide as their latencies, which differ from one recording to the next.
const squeezed = (line) => line.trim().replace(/ +/g, ' ')

/** The lines of a guide's block that the real output lacks. A line of "…" stands for a cut. */
function invented(block, output) {
  const real = new Set(output.split('\n').map(squeezed))
  return block.split('\n').filter((line) => line.trim() !== '…' && !real.has(squeezed(line)))
}

test('the guides show what the example prints, from a comparison to a merged change', async () => {
  const server = await serve(({ json }) => {
    const message = { role: 'assistant', ...answer(json) }
    const choice = { index: 0, message, finish_reason: message.tool_calls ? 'tool_calls' : 'stop' }
    return {
      object: 'chat.completion',
      model: json.model,
      choices: [choice],
      usage: usage(json, message),
    }
  })
  const offline = { OPENAI_BASE_URL: `${server.url}/v1`, CI: 'true' }
  const keyed = {
    OPENAI_BASE_URL: `${server.url}/v1`,
    OPENAI_API_KEY: 'scripted',
    FE_JUDGE: 'openai:gpt-4o-mini',
  }
  const app = project()
  cpSync(`${checkout}/examples/ticket-routing`, app.dir, {
    recursive: true,
    filter: (path) => !/node_modules|\.frozen-eval/.test(path.slice(checkout.length)),
  })
  app.git('init', '-q', '-b', 'main')
  app.git('add', '-A')
  app.git('commit', '-qm', 'Route tickets')
  app.git('checkout', '-qb', 'handover')
  const original = app.read('agent.ts')
  const edit = (line) =>
    app.write({ 'agent.ts': original.replace('Choose the intent that fits best.', line) })
  const gate = () => app.cli(['gate', '--base', 'main'], offline)

  const replayed = await app.vitest([], offline)
  edit('Choose the intent that fits best. Anything about money goes to a human.')
  const missed = await app.vitest([], offline)
  expect(server.requests).toEqual([])
  const recorded = await app.vitest(['routing.test.ts', '-u'], keyed)
  const harmed = await gate()
  edit('Choose the one intent that the customer cares about most.')
  const again = await app.vitest(['routing.test.ts', '-u'], keyed)
  const quiet = await gate()
  expect([replayed, missed, recorded, harmed, again, quiet].map(({ code }) => code)).toEqual([
    0, 1, 0, 1, 0, 0,
  ])
  expect(missed.output.split('\n').length).toBeLessThan(45)

  expect(app.read('routing.test.ts')).toContain(blocks('comparing-models', 'js')[0])
  const compared = blocks('comparing-models', 'text')
  expect(compared.map((block) => invented(block, replayed.output))).toEqual([[], [], []])
  const steps = [missed, recorded, harmed, quiet]
  const shown = blocks('prompt-change', 'text')
  expect(shown.map((block, i) => invented(block, steps[i].output))).toEqual([[], [], [], []])
})
