import axe from 'axe-core'
import { afterAll, onTestFinished } from 'vitest'
import { launch } from './chromium.mjs'

let browser
afterAll(async () => (await browser)?.close())

/** `problems` gathers errors, policy violations and requests to anything but the page's own place. */
export async function open(url, options = {}) {
  browser ??= launch()
  const page = await (await browser).newPage({ viewport: { width: 1360, height: 900 }, ...options })
  onTestFinished(() => page.close())
  page.setDefaultTimeout(20_000)
  const own = url.startsWith('file:') ? url.split('#')[0] : `${new URL(url).origin}/`
  const problems = []
  page.on('pageerror', (error) => problems.push(error.message))
  page.on('console', (message) => problems.push(message.text()))
  page.on('request', (request) => {
    if (![own, 'data:'].some((start) => request.url().startsWith(start)))
      problems.push(request.url())
  })
  await page.goto(url)
  await settled(page)
  const texts = async (selector) => {
    await settled(page)
    return page.locator(selector).allTextContents()
  }
  return { page, problems, texts }
}

export async function settled(page) {
  await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(drawn)))
  await page.waitForFunction(() => !document.querySelector('[aria-busy=true]'))
}

/** Every finding of axe-core, of any impact, and whether the page is wider than its window. */
export async function findings(page) {
  await settled(page)
  await page.evaluate(axe.source)
  return page.evaluate(async () => {
    const { violations } = await window.axe.run({ resultTypes: ['violations'], preload: false })
    const wide = [document.documentElement, ...document.querySelectorAll('.dialog-body')].filter(
      (one) => one.scrollWidth > one.clientWidth,
    )
    return [
      ...violations.map(({ id, nodes }) => `${id}: ${nodes[0].target} ${nodes[0].failureSummary}`),
      ...wide.map(({ tagName }) => `${tagName} scrolls sideways`),
    ]
  })
}

export const looks = [
  { colorScheme: 'light' },
  { colorScheme: 'dark' },
  { colorScheme: 'light', viewport: { width: 375, height: 740 } },
]
