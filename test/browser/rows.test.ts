import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { checkout } from '../support/project.js'
import { assorted, password } from './assorted.js'
import { findings, looks, open } from './pages.js'

let repo
const closers = []
beforeAll(async () => {
  repo = await assorted((close) => closers.push(close))
})
afterAll(() => Promise.all(closers.map((close) => close())))

const row = (title, look) =>
  open(`${repo.url}#row=${encodeURIComponent(`a.test.ts > ${title}`)}`, look)

test('Markdown is rendered whole, with the differing words marked, and is raw one click away', async () => {
  const { page, texts } = await row('markdown')
  expect(await texts('.sample .card')).toEqual(['What is the policy?', '30 days'])
  expect([await texts('.output del'), await texts('.output ins')]).toEqual([
    ['30'],
    ['60', 'WRONG'],
  ])
  expect(await texts('.output strong')).toEqual(['30 days', '60 days'])
  expect(await texts('.output td')).toEqual(['Tea', 'none', 'Tea', 'none'])
  expect(await texts('.scores p')).toEqual([
    'It holds.',
    expect.stringContaining('It does not hold.'),
  ])
  await page.click('text=Raw text')
  expect((await texts('.output pre'))[0]).toMatch(
    /^## Refunds\n\nYou can return it within \*\*30 days[\s\S]*The end\.$/,
  )
})

test('trajectories are lined up, and show where they part', async () => {
  const { texts } = await row('markdown')
  expect(await texts('.trajectory > li')).toEqual([
    expect.stringMatching(/^They part here.*lookup.*refunds.*this run has no such step$/),
    expect.stringMatching(/^modelgpt-4o-mini[\s\S]*modelgpt-4o-mini/),
  ])
})

test('JSON is laid out, and keeps its long numbers', async () => {
  const { texts } = await row('json')
  expect((await texts('.output pre'))[1]).toBe(
    '{\n  "id": 12345678901234567890,\n  "tags": [],\n  "ok": false\n}',
  )
  expect(await texts('.output ins')).toEqual(['false'])
})

test('images of the sample, the prompt and both outputs are shown, and a sound can be played', async () => {
  const { page, texts, problems } = await row('pictures')
  await page.waitForFunction(
    () => [...document.images].filter((image) => image.complete).length === 4,
  )
  expect(await page.$$eval('img', (all) => all.map((image) => image.naturalWidth))).toEqual([
    80, 120, 64, 48,
  ])
  expect(await texts('.unloaded')).toEqual(['Not loaded: http://127.0.0.1:9/far.png'])
  const sound = await row('sound')
  await sound.page.waitForFunction(
    () => [...document.querySelectorAll('audio')].at(-1)?.duration === 0.5,
  )
  expect([...problems, ...sound.problems]).toEqual([])
})

test("a model's text stays text, loads nothing, and holds no secret", async () => {
  const { page, texts, problems } = await open(`${repo.url}#q=<IMG`)
  expect(await texts('#count')).toEqual(['1 of 8'])
  await page.click('.open')
  await page.click('.conversation > summary')
  expect((await texts('.output'))[1]).toMatch(
    /<script>document.title=2<\/script>[\s\S]*\\u202egnirts/,
  )
  expect(await page.locator('#app :is(img, iframe, script, a)').count()).toBe(0)
  expect([await page.title(), problems]).toEqual(['frozen-eval: Failed', []])

  const html = repo.read('.frozen-eval/report.html')
  const unpacked = [...html.matchAll(/"text\/plain">(H4sI[^<]+)/g)].map(([, part]) =>
    gunzipSync(Buffer.from(part, 'base64')),
  )
  expect(String(unpacked)).toContain('The password is')
  expect(html + unpacked).not.toContain(password)
})

test('the policy refuses a request or a script, should one ever get in', async () => {
  const { page } = await open(repo.url)
  const refused = await page.evaluate(async () => {
    const directives = new Set()
    document.addEventListener('securitypolicyviolation', (event) =>
      directives.add(event.effectiveDirective),
    )
    await fetch('data:,').catch(() => {})
    await Object.assign(new Image(), { src: 'beside.png' })
      .decode()
      .catch(() => {})
    try {
      document.body.insertAdjacentHTML('beforeend', '<b></b>')
    } catch {}
    await new Promise((later) => setTimeout(later, 200))
    return [...directives].sort()
  })
  expect(refused).toEqual(['connect-src', 'img-src', 'require-trusted-types-for'])
})

test('errored and skipped tests have filters, and a matcher shows what it scored', async () => {
  const { page, texts } = await open(`${repo.url}#show=errored`)
  expect(await texts('.open')).toEqual(['a.test.ts > errored'])
  await page.click('.filters .skipped')
  expect(await texts('.open')).toEqual(['a.test.ts > skipped'])
  const matcher = await row('matcher')
  expect(await matcher.texts('.sample .card, .output')).toEqual([
    'Say it',
    'plain',
    'A plain answer',
  ])
})

test.for(looks)('axe-core finds nothing in rows of text, media and errors: %j', async (look) => {
  const { page } = await open(repo.url, look)
  expect(await findings(page)).toEqual([])
  for (const title of ['markdown', 'pictures', 'errored']) {
    await page.click(`.open:has-text("${title}")`)
    expect(await findings(page)).toEqual([])
    await page.keyboard.press('Escape')
  }
})

const stored = JSON.parse(readFileSync(`${checkout}/fixtures/format-1/results.json`, 'utf8'))

test('results of format 1 open, every row of them', async () => {
  repo.write({ 'old.json': JSON.stringify(stored) })
  await repo.cli(['report', 'old.json', '-o', 'old.html'])
  const { page, texts, problems } = await open(`file://${repo.dir}/old.html#sort=order`)
  await page.click('.open')
  for (const { file, titles, runs } of stored.tests) {
    expect(await texts('#row-title')).toEqual([[file, ...titles].join(' > ')])
    for (const { reason } of runs[0]?.metrics ?? [])
      expect(await texts('.scores p')).toContain(reason)
    await page.keyboard.press('j')
  }
  expect(problems).toEqual([])
})

test('a long failure is folded under the verdict', async () => {
  const errors = [`3 cases failed.${'\ncall 1, hang'.repeat(30)}`]
  const tests = [{ ...stored.tests[0], status: 'failed', errors }]
  repo.write({ 'long.json': JSON.stringify({ ...stored, tests }) })
  await repo.cli(['report', 'long.json', '-o', 'long.html'])
  const { page, texts } = await open(`file://${repo.dir}/long.html`)
  expect(await texts('.problems summary')).toEqual(['30 more lines'])
  expect((await page.locator('.verdict').boundingBox()).height).toBeLessThan(300)
})

test('a test under withFaults shows its calls against its faults', async () => {
  const faults = {
    faults: ['429', 'tool-error'],
    calls: [
      { number: 1, name: 'gpt-4o-mini' },
      { number: 2, name: 'refund' },
    ],
    cases: [
      { call: 1, fault: '429', error: 'It gave up.' },
      { call: 2, fault: 'tool-error', repeats: ['refund ran twice.'] },
    ],
  }
  repo.write({
    'faults.json': JSON.stringify({ ...stored, tests: [{ ...stored.tests[0], faults }] }),
  })
  await repo.cli(['report', 'faults.json', '-o', 'faults.html'])
  const { page, texts } = await open(`file://${repo.dir}/faults.html`)
  await page.click('text=a tool ran twice after a fault')
  expect(await texts('.faults tbody td')).toEqual(['', '·', '·', 'twice'])
  expect(await texts('.faults > p')).toEqual([
    'call 1, 429: It gave up.',
    'call 2, tool-error: refund ran twice.',
  ])
  expect(await findings(page)).toEqual([])
})

test('of 10,000 tests, a page is drawn at a time, and all are searched', async () => {
  const tests = Array.from({ length: 10_000 }, (_, i) => ({
    ...stored.tests[0],
    id: `t${i}`,
    titles: [`case ${i}.`],
    status: i % 40 ? 'passed' : 'failed',
  }))
  repo.write({ 'many.json': JSON.stringify({ ...stored, tests }) })
  await repo.cli(['report', 'many.json', '-o', 'many.html'])
  const { page, texts } = await open(`file://${repo.dir}/many.html#show=failed`)
  await page.click('text=Next')
  expect(await texts('#count')).toEqual(['250 of 10,000'])
  const shown = await texts('.open')
  expect([shown.length, shown[0]]).toEqual([50, 'suite.test.ts > case 2000.'])
  await page.fill('#search', 'case 9960.')
  expect(await texts('.open')).toEqual(['suite.test.ts > case 9960.'])
})
