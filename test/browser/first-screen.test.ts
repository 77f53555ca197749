import { afterAll, beforeAll, expect, test } from 'vitest'
import { findings, looks, open, settled } from './pages.js'
import { changedRouting } from './routing.js'

let repo
let verdict
const closers = []
beforeAll(async () => {
  repo = await changedRouting((close) => closers.push(close))
  verdict = JSON.parse((await repo.cli(['report', '--base', 'main', '--json'])).stdout)
})
afterAll(() => Promise.all(closers.map((close) => close())))

const testsOf = () => JSON.parse(repo.read('.frozen-eval/results.json')).tests
const idsOf = (keep) =>
  [
    ...new Set(
      testsOf()
        .filter(keep)
        .map(({ row }) => row.id),
    ),
  ].sort()

test('the first screen has the verdict, the changed line once, and each change with its interval', async () => {
  const { page, texts, problems } = await open(repo.url)
  expect(await texts('h1')).toEqual(['Failed against main'])
  expect(await texts('.edit ins')).toEqual([', but send anything about money to a human'])
  const { paired } = verdict.suites[0].measures.find(({ name }) => name === 'intent')
  const figure = page.locator('.effect').first().locator('.figure', { hasText: 'intent' })
  expect(await figure.textContent()).toContain(
    `${paired.before.toFixed(2)} → ${paired.after.toFixed(2)}`,
  )
  expect(await figure.locator('svg').getAttribute('aria-label')).toContain(
    `95% interval ${paired.low.toFixed(2)} to`,
  )
  expect((await texts('.spending')).join()).toMatch(/Cost.*\$0\.\d+ → \$0\.\d+.*Latency/)
  const { y, height } = await page.locator('.effects').boundingBox()
  expect(y + height).toBeLessThan(900)
  expect(await texts('.trend figcaption')).toContain('last 2 runs')
  expect(problems).toEqual([])
})

test('the table has the base beside each variant, the biggest drop first, and filters that combine', async () => {
  const { page, texts } = await open(repo.url)
  expect(await texts('.results thead th')).toEqual([
    'Row',
    'small main',
    'small this run',
    'large main',
    'large this run',
  ])
  expect(
    await page.locator('.results tbody tr').first().locator('.outcome.worse').count(),
  ).toBeGreaterThan(0)
  await page.click('.filters .failed')
  expect((await texts('.open')).sort()).toEqual(idsOf(({ status }) => status === 'failed'))
  await page.selectOption('[aria-label=Metric]', { label: 'helpful' })
  await page.selectOption('[aria-label=Variant]', { label: 'small' })
  const unhelpful = ({ row, runs }) =>
    row.variant === 'small' &&
    runs[0].metrics.some(({ name, status }) => name === 'helpful' && status === 'failed')
  expect((await texts('.open')).sort()).toEqual(idsOf(unhelpful))
  await page.click('.filters .worse')
  const worse = await texts('.open')
  expect(worse.length).toBeGreaterThan(0)
  expect(await texts('.outcome .score > .worse')).toHaveLength(worse.length)

  const linked = await open(page.url())
  expect(await linked.texts('.open')).toEqual(worse)
  await page.goBack()
  expect((await texts('.open')).sort()).toEqual(idsOf(unhelpful))
})

test('a group, a cell of the matrix and a variant filter the table when clicked', async () => {
  const { page, texts } = await open(repo.url)
  await page.click('.group:has-text("REFUND")')
  expect((await texts('.open')).sort()).toEqual(
    idsOf(({ row }) => row.groups.category === 'REFUND'),
  )
  await page.click('.confusion button:text-is("large")')
  await page.click('[aria-label$="expected get_refund, given contact_human_agent"]')
  const confused = ({ row: { variant, label } }) =>
    variant === 'large' &&
    label.expected === 'get_refund' &&
    label.given[0] === 'contact_human_agent'
  expect((await texts('.open')).sort()).toEqual(idsOf(confused))
  await page.click('.point:has-text("small")')
  expect(await texts('.results thead th')).toEqual(['Row', 'small main', 'small this run'])
})

test('by keyboard alone: search, open a row, step through the rest, and come back', async () => {
  const { page, texts } = await open(repo.url)
  await page.keyboard.press('/')
  await page.keyboard.type('MONEY')
  const found = await texts('.open')
  expect(found.toSorted()).toEqual(idsOf(({ runs }) => /money/i.test(runs[0].input)))
  await page.keyboard.press('Enter')
  await page.keyboard.press('Enter')
  expect(await texts('#row-title')).toEqual([found[0]])
  expect(await texts('.expected-part .card')).toEqual(['get_refund'])
  expect((await texts('.side .scores')).join()).toMatch(
    /The reply (?:names|only).*,.*The reply (?:names|only)/,
  )
  await page.keyboard.press('j')
  expect(await texts('#row-title')).toEqual([found[1]])
  expect(await (await open(page.url())).texts('#row-title')).toEqual([found[1]])
  await page.keyboard.press('Escape')
  await settled(page)
  expect(await page.evaluate(() => document.activeElement.textContent)).toBe(found[1])
})

test('with no base, each variant is set against the first', async () => {
  await repo.cli(['report', '-o', 'alone.html'])
  const { page, texts } = await open(`file://${repo.dir}/alone.html#show=better`)
  expect((await texts('.results thead th')).map((head) => head.trim())).toEqual([
    'Row',
    'small',
    'large',
  ])
  await page.click('.open')
  expect(await texts('.side-head > b')).toEqual(['small', 'large'])
  expect(await findings(page)).toEqual([])
})

test.for(looks)('axe-core finds nothing, and nothing overflows: %j', async (look) => {
  const { page } = await open(repo.url, look)
  expect(await findings(page)).toEqual([])
  await page.click('.open')
  expect(await findings(page)).toEqual([])
  const dark = await page.evaluate(() =>
    /^rgb\(\d\d?,/.test(getComputedStyle(document.body).backgroundColor),
  )
  expect(dark).toBe(look.colorScheme === 'dark')
})
