import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { agent, isJudge, verdict } from '../support/model.js'
import { checkout, project } from '../support/project.js'
import { completion, serve } from '../support/server.js'

const guide = readFileSync(`${checkout}/docs/guides/checking-a-judge.md`, 'utf8')
const blocks = (kind) =>
  [...guide.matchAll(new RegExp(`^\`\`\`${kind}\\n([^]*?)^\`\`\``, 'gm'))].map(([, text]) => text)

const policy = 'You can return it within 30 days.'
const answerTo = (order) =>
  order % 10 === 0
    ? 'It cannot be returned.'
    : order % 5 === 1
      ? `${policy} We will also send you a voucher.`
      : policy

test('the guide to checking a judge runs, and prints what it shows', async () => {
  // The judge overlooks the voucher until an example tells it otherwise.
  const server = await serve((request) => {
    if (!isJudge(request))
      return completion(answerTo(Number(/\d+/.exec(request.json.messages.at(-1).content))))
    const asked = JSON.stringify(request.json.messages.at(-1))
    const last = asked.slice(asked.lastIndexOf('Can I return order'))
    const taught = request.text.includes('that we do not offer')
    return verdict(request, !last.includes('cannot be') && !(taught && last.includes('voucher')))
  })
  const env = { OPENAI_BASE_URL: `${server.url}/v1`, OPENAI_API_KEY: 'scripted' }
  const rows = Array.from(
    { length: 100 },
    (_, i) => `order-${i + 1},Can I return order ${i + 1}?,${policy}`,
  )
  const [first, taught] = blocks('ts')
  const app = project({
    'agent.ts': agent().replace('function ask', 'function agent'),
    'questions.csv': ['id,input,expected', ...rows].join('\n'),
    'support.test.ts': first,
  })
  expect((await app.vitest([], env)).code).toBe(0)

  const review = (typed) => {
    const run = app.cli(['review', '--sample', '50', '--seed', 'guide'])
    run.child.stdin.end(typed)
    return run
  }
  const { stdout: questions } = await review('s\n'.repeat(50))
  const answers = [...questions.matchAll(/^Output\n(.*)/gm)].map(([, output]) =>
    output.includes('voucher')
      ? 'n Promises a voucher that we do not offer.'
      : output.includes('cannot')
        ? 'n'
        : 'y',
  )
  const labelled = await review(`${answers.join('\n')}\n`)
  const calibrated = await app.cli(['calibrate', '--write-examples', 'examples.jsonl'])
  app.write({ 'support.test.ts': taught })
  const summary = await app.vitest([], { ...env, FE_MODE: 'new_episodes' })
  const again = await app.cli(['calibrate'])

  const printed = [questions, labelled.stdout, calibrated.stdout, again.stdout]
  expect(blocks('text')).toHaveLength(printed.length)
  for (const [i, shown] of blocks('text').entries()) expect(printed[i]).toContain(shown.trimEnd())
  const [figure] = /corrected .*/.exec(labelled.stdout)
  expect(summary.stdout).toContain(`support: raw 70% of 100, ${figure}`)
  await app.cli(['report', '--output', 'report.html'])
  expect(app.read('report.html').includes(figure)).toBe(true)
})
