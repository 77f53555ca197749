import { existsSync } from 'node:fs'
import { chromium } from 'playwright-core'
import { expect, onTestFinished, test } from 'vitest'
import { resultsOf } from '../support/outcomes.js'
import { app, recordedSuite, tests } from '../support/suite.js'

async function open(file, colorScheme = 'light') {
  const executablePath =
    process.env.CHROMIUM ?? ['/usr/bin/chromium', '/usr/bin/google-chrome'].find(existsSync)
  const browser = await chromium.launch({
    executablePath,
    args: ['--host-resolver-rules=MAP * ~NOTFOUND'],
  })
  onTestFinished(() => browser.close())
  const page = await browser.newPage({ colorScheme, offline: true })
  const problems = []
  page.on('pageerror', (error) => problems.push(error.message))
  page.on('console', (message) => problems.push(message.text()))
  page.on('request', (request) => request.url().startsWith('file:') || problems.push(request.url()))
  await page.goto(`file://${file}`)
  return { page, problems }
}

const nasty = '</script><img src=x onerror="document.title=1"><!-- $& "\''

test("the report shows changes, trends and a test's details, with all text as text, light and dark", async () => {
  const repo = await recordedSuite({ 'b.test.ts': tests([nasty]) })
  repo.write({ 'agent.ts': app('WRONG') })
  await repo.run('-u')
  expect((await repo.cli(['report', '--base', 'main'])).code).toBe(0)
  const colours = []
  for (const scheme of ['light', 'dark']) {
    const { page, problems } = await open(`${repo.dir}/.frozen-eval/report.html`, scheme)
    expect(await page.textContent('h1')).toBe('Failed against main')
    expect(await page.textContent('.card')).toMatch(/correctness0\.00 -1\.00[\s\S]*last 2 runs/)
    await page.fill('#search', '<IMG')
    expect(await page.textContent('#count')).toBe('1 of 3')
    await page.click('summary')
    expect(await page.textContent('.body')).toContain(`found ${nasty}`)
    expect(await page.textContent('.body')).toContain('It does not hold.')
    expect([
      await page.locator('.span').count(),
      await page.locator('img').count(),
      problems,
    ]).toEqual([3, 0, []])
    colours.push(await page.evaluate(() => getComputedStyle(document.body).backgroundColor))
  }
  expect(colours[0]).not.toBe(colours[1])
  expect((await repo.cli(['report', '--format', 'markdown'])).stdout).toContain(
    '| <code>correctness</code> | 0.00 | 3 | 0 | 0 |',
  )
})

test('of 10,000 tests, a hundred are drawn at a time, and all are searched', async () => {
  const repo = await recordedSuite()
  const results = resultsOf(repo)
  results.tests = Array.from({ length: 10_000 }, (_, i) => ({
    ...results.tests[0],
    id: `t${i}`,
    titles: [`case ${i}.`],
    status: i % 40 ? 'passed' : 'failed',
  }))
  repo.write({ 'many.json': JSON.stringify(results) })
  await repo.cli(['report', 'many.json', '-o', 'many.html'])
  const { page } = await open(`${repo.dir}/many.html`)
  await page.selectOption('#filter', 'failed')
  await page.click('#more')
  expect([await page.textContent('#count'), await page.locator('details').count()]).toEqual([
    '250 of 10000',
    200,
  ])
  await page.fill('#search', 'case 9960.')
  expect(await page.locator('details').count()).toBe(1)
})
