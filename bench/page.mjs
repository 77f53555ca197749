// The HTML report in Chromium, at 10,000 rows against 1,000: two variants, a base, and text that
// differs in every row. Each time runs until the table's first page is drawn with its text.
import { execFileSync } from 'node:child_process'
import { readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { launch } from '../test/browser/chromium.mjs'
import { inTurn, median, pairedRatio, root, scratch } from './measure.mjs'

const stored = JSON.parse(readFileSync(join(root, 'fixtures/format-1/results.json'), 'utf8'))
const [run] = stored.tests.find(({ titles }) => titles[0] === 'agent').runs
const words = readFileSync(join(root, 'README.md'), 'utf8').match(/\b[a-z]+\b/g)
const variants = ['small', 'large']

let seed = 1
function random() {
  seed = (seed * 48_271) % 2_147_483_647
  return seed / 2_147_483_647
}
const text = (length) =>
  Array.from({ length }, () => words[Math.floor(random() * words.length)]).join(' ')

function testOf(i, variant, input) {
  const [id, output] = [`case ${i}.`, text(50)]
  const metrics = ['correctness', 'relevance'].map((name) => {
    const score = Number(random() < 0.9)
    return { name, score, status: score ? 'passed' : 'failed', threshold: 1, reason: text(12) }
  })
  const passed = metrics.every(({ score }) => score)
  const conversation = [
    { role: 'user', content: input },
    { role: 'assistant', content: output },
  ]
  return {
    id: `${variant} ${id}`,
    file: 'a.test.ts',
    titles: ['support', variant, id],
    status: passed ? 'passed' : 'failed',
    tolerated: passed ? undefined : 'A metric failed.',
    errors: [],
    row: { suite: 'support', id, variant, groups: { topic: `topic ${i % 8}` } },
    runs: [{ ...run, cassette: undefined, input, output, conversation, metrics }],
  }
}

function pageOf(rows) {
  const cwd = scratch()
  const cli = (...args) =>
    execFileSync(process.execPath, [join(root, 'dist/cli.js'), ...args], { cwd })
  const plans = [{ title: 'support', rows, variants, groupBy: ['topic'] }]
  const files = [{ file: 'a.test.ts', errors: [], runs: [], suites: [], plans }]
  const inputs = Array.from({ length: rows }, () => text(20))
  for (const name of ['before.json', 'after.json']) {
    const tests = variants.flatMap((variant) => inputs.map((input, i) => testOf(i, variant, input)))
    writeFileSync(join(cwd, name), JSON.stringify({ ...stored, files, tests }))
  }
  cli('golden', 'save', '--results', 'before.json')
  cli('report', 'after.json', '--baseline', 'frozen-eval.baseline.json', '-o', 'report.html')
  return join(cwd, 'report.html')
}

// Runs in the page: does something, and gives the time until the table has been painted again.
async function timed([selector, value]) {
  const start = selector ? performance.now() : 0
  const target = selector && document.querySelector(selector)
  if (value !== undefined) {
    target.value = value
    target.dispatchEvent(new Event('input'))
  } else if (target) target.click()
  const frame = () => new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))
  do {
    await frame()
    if (performance.now() - start > 20_000) throw new Error('The table was not drawn.')
  } while (!document.querySelector('.results[aria-busy=false] .open'))
  return performance.now() - start
}

const browser = await launch()
const steps = {
  'filter to worse': ['.filters .worse'],
  'filter to a group': ['.group'],
  'search for one row': ['#search', 'case 992.'],
}

async function visit(file) {
  const page = await browser.newPage({ viewport: { width: 1360, height: 900 } })
  page.on('pageerror', (error) => {
    throw error
  })
  await page.goto(`file://${file}`, { waitUntil: 'commit' })
  const times = { open: await page.evaluate(timed, []) }
  await page.waitForLoadState()
  times['open and read the whole file'] = Math.max(
    times.open,
    await page.evaluate(() => performance.getEntriesByType('navigation')[0].domComplete),
  )
  for (const [name, step] of Object.entries(steps)) times[name] = await page.evaluate(timed, step)
  await page.close()
  return times
}

const [small, large] = [1000, 10_000].map(pageOf)
await visit(small)
const samples = await inTurn({ small: () => visit(small), large: () => visit(large) })
await browser.close()
for (const name of Object.keys(samples.small[0])) {
  const [few, many] = [samples.small, samples.large].map((all) => all.map((one) => one[name]))
  console.log(
    `page, ${name}: 10,000 rows take ${pairedRatio(many, few)} the time of 1,000 (${Math.round(median(many))} ms against ${Math.round(median(few))})`,
  )
}
const megabytes = (file) => (statSync(file).size / 2 ** 20).toFixed(1)
console.log(`page, size: ${megabytes(large)} MB against ${megabytes(small)}`)
