import { model } from '../support/model.js'
import { project } from '../support/project.js'
import { png, wav } from './media.js'

export const nasty = `</script><img src=x onerror="document.title=1"><!-- $& "'
<script>document.title=2</script>

![pixel](http://127.0.0.1:9/pixel.png) [click](javascript:document.title=3) <iframe src="http://127.0.0.1:9/"></iframe>
![drawing](data:image/svg+xml;base64,PHN2Zy8+) \u202egnirts`

export const password = 'hunter2-Zx81Lm04Qa77'

const policy = (days) => `## Refunds

You can return it within **${days} days**.

1. Pack it
2. Print the \`label\`

| Item | Fee |
| --- | --- |
| Tea | none |

${'More detail follows. '.repeat(110)}The end.`

const tests = (system) => `
  import { readFileSync } from 'node:fs'
  import { contains, correctness, defineMetric, fe, withMetrics } from 'frozen-eval'
  import { tool } from 'frozen-eval/trace'
  import OpenAI from 'openai'
  import { expect, test } from 'vitest'
  const client = new OpenAI()
  const lookup = tool('lookup', async (topic) => ({ topic, days: 30 }))
  const ask = async (content) => {
    const messages = [{ role: 'system', content: ${JSON.stringify(system)} }, { role: 'user', content }]
    return (await client.chat.completions.create({ model: 'gpt-4o-mini', messages })).choices[0].message.content
  }
  const anything = defineMetric({ name: 'anything', measure: () => 1 })
  const broken = defineMetric({ name: 'broken', measure() { throw new Error('No way to tell.') } })

  test('markdown', withMetrics(correctness())(async () => {
    ${system.includes('Guess') ? '' : "await lookup('refunds')"}
    await fe.score(await ask('policy'), { input: 'What is the policy?', expected: '30 days', context: ['Returns: 30 days.'] })
  }))
  test(${JSON.stringify(nasty)}, withMetrics(anything())(async () => {
    const text = ${JSON.stringify(nasty)}
    await fe.score(await ask(text), { input: text, expected: 'The password is ' + process.env.DB_PASSWORD })
  }))
  test('json', withMetrics(anything())(async () => void (await fe.score(await ask('json')))))
  test('pictures', withMetrics(anything())(async () => {
    const url = 'data:image/png;base64,' + readFileSync('sent.png', 'base64')
    const drawn = await ask([{ type: 'text', text: 'draw' }, { type: 'image_url', image_url: { url } }])
    await fe.score(Buffer.from(drawn, 'base64'), { input: 'Draw it again', images: ['given.png', 'http://127.0.0.1:9/far.png'] })
  }))
  test('sound', withMetrics(anything())(async () => void (await fe.score(readFileSync('tone.wav'), { input: 'Hum' }))))
  test('matcher', async () => await expect('A plain answer').toPassMetrics(contains('plain'), { input: 'Say it', expected: 'plain' }))
  test('errored', withMetrics(broken())(async () => void (await fe.score('Unsure'))))
  test.skip('skipped', () => {})`

/** Plain tests with every kind of text and media, recorded again on a branch with another prompt. */
export async function assorted(finished) {
  const server = await model((asked, { text }) => {
    const guess = text.includes('Guess')
    if (asked === 'policy') return guess ? `${policy(60)} WRONG` : policy(30)
    if (asked === 'json') return `{"id":12345678901234567890,"tags":[],"ok":${!guess}}`
    if (typeof asked === 'string') return asked
    return png(guess ? 48 : 64, guess ? [200, 60, 60] : [60, 160, 90]).toString('base64')
  }, finished)
  const env = { ...server.env, DB_PASSWORD: password }
  const repo = project({
    'a.test.ts': tests('Be brief.'),
    'sent.png': png(120, [40, 90, 190], 60),
    'given.png': png(80, [230, 180, 40]),
    'tone.wav': wav(),
  })
  await repo.vitest([], env)
  repo.git('init', '-q', '-b', 'main')
  repo.git('add', '-A')
  repo.git('commit', '-qm', 'Answer')
  repo.write({ 'a.test.ts': tests('Be brief. Guess.') })
  await repo.vitest(['-u'], env)
  const { code, output } = await repo.cli(['report', '--base', 'main'])
  if (code !== 0) throw new Error(output)
  return { ...repo, url: `file://${repo.dir}/.frozen-eval/report.html` }
}
