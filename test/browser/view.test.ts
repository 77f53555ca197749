import { expect, onTestFinished, test } from 'vitest'
import { viewer } from '../cli/viewer.js'
import { project } from '../support/project.js'
import { findings, looks, open, settled } from './pages.js'

const suite = (name, word, rows) => `
  import { defineMetric, evalSuite } from 'frozen-eval'
  const even = defineMetric({
    name: 'even',
    measure: ({ input }) => ({ score: input % 4 !== 0, reason: 'The judge has spoken.' }),
  })
  evalSuite('${name}', {
    data: Array.from({ length: ${rows} }, (_, input) => ({ id: 'r' + input, input })),
    task: ({ input }) => '${word} ' + input,
    metrics: [even()],
    require: { passRate: 0.5 },
  })`

const labelsOf = (repo) => JSON.parse(repo.read('frozen-eval.labels.json')).labels

test('view follows vitest --watch, and keeps the files that did not run again', async () => {
  const repo = project({
    'a.test.ts': suite('first', 'old', 2),
    'b.test.ts': suite('second', 'other', 2),
  })
  const { address } = await viewer(repo)
  const { page, texts, problems } = await open(`${address}#sort=order`)
  expect(await texts('h1')).toEqual(['Waiting for a run'])
  const watch = repo.watch()
  onTestFinished(() => void watch.child.kill())
  await page.waitForSelector('text=old 1', { timeout: 60_000 })
  await expect.poll(() => watch.seen.output).toContain('Waiting for file changes')
  repo.write({ 'a.test.ts': suite('first', 'new', 3) })
  await page.waitForSelector('text=new 2', { timeout: 60_000 })
  expect(await texts('.sheets button')).toEqual(['first 3', 'second 2'])
  expect((await texts('.callout')).join()).toContain('shown from an earlier run: 1.')
  expect(problems).toEqual([])
})

test('a person labels by keyboard, sees the verdict only then, and loses nothing to a second tab or a crash', async () => {
  const repo = project({ 'a.test.ts': suite('numbers', 'said', 40) })
  await repo.vitest()
  const { address, running } = await viewer(repo)
  const { page, texts } = await open(`${address}#view=label`)
  const second = await open(`${address}#view=label`)
  const press = async (tab, key, done) => {
    await settled(tab)
    await tab.keyboard.press(key)
    await tab.waitForSelector(`.progress:has-text("${done} of")`)
  }
  expect(await texts('.output-part .card')).toEqual(['said 0'])
  expect(await page.textContent('#app')).not.toMatch(/judge has spoken|even|failed|passed/i)
  await page.keyboard.press('t')
  await page.keyboard.type('yes, nice\n')
  await press(page, 'y', 1)
  expect((await texts('.reveal'))[0]).toMatch(
    /you said good, and the metrics disagree.*The judge has spoken/,
  )
  expect(await texts('.output-part .card')).toEqual(['said 1'])

  await press(second.page, 'n', 1)
  await second.page.waitForSelector('text=has just been labelled good elsewhere')
  for (const _ of [1, 2]) await press(second.page, 'j', 1)
  await press(second.page, 'n', 2)
  const kept = () =>
    labelsOf(repo)
      .map(({ output, passed, note }) => [output, passed, note])
      .sort()
  expect(kept()).toEqual([
    ['said 0', true, 'yes, nice'],
    ['said 2', false, undefined],
  ])

  await page.click('text=Draw a random sample')
  await page.waitForSelector('[aria-pressed=true]:has-text("Random sample")')
  for (let done = 3; done <= 40; done++) await press(page, 'y', done)
  for (const look of looks)
    expect(
      await findings(
        (await open(`${address}#view=label&output=${labelsOf(repo)[0].key}`, look)).page,
      ),
    ).toEqual([])
  await page.click('nav >> text=Report')
  await page.waitForSelector('.corrected:has-text("raw 75% of 40, corrected 97.5%")')

  running.child.kill('SIGKILL')
  await running
  await second.page.keyboard.press('n')
  await second.page.waitForSelector('text=The label was not saved.')
  expect(labelsOf(repo)).toHaveLength(40)
  await repo.cli(['report'])
  expect(
    (await (await open(`file://${repo.dir}/.frozen-eval/report.html`)).texts('.corrected'))[0],
  ).toContain('corrected 97.5%')
})
