import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { mayReplace } from '../../src/cli/own-report.js'
import { checkout, project } from '../support/project.js'

const results = readFileSync(`${checkout}/fixtures/format-1/results.json`, 'utf8')

test('report replaces its own files in every format, and no other unless forced', async () => {
  const theirs = {
    'index.html': '<!doctype html>\n<html lang="en"><title>Shop</title>',
    'README.md': '# frozen-eval: notes\n',
    'cases.csv': '\uFEFFfile,input,output,reason\r\n',
  }
  const repo = project({
    ...theirs,
    '.frozen-eval/results.json': results,
    'empty.md': '',
    'format-1.html': `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="content-security-policy" content="default-src 'none'">
<title>frozen-eval: Passed</title>`,
    'format-1.md': '## ✅ frozen-eval: passed\n',
  })
  const free = (name) => mayReplace(`${repo.dir}/${name}`)
  expect(['absent.html', 'empty.md', 'format-1.html', 'format-1.md'].every(free)).toBe(true)
  expect([...Object.keys(theirs), '.frozen-eval'].filter(free)).toEqual([])

  const refused = await repo.cli(['report', '-o', 'README.md'])
  expect([refused.code, refused.stderr, repo.read('README.md')]).toEqual([
    2,
    expect.stringContaining('README.md exists, and is not a report'),
    theirs['README.md'],
  ])
  await Promise.all(Object.keys(theirs).map((name) => repo.cli(['report', '-o', name, '--force'])))
  expect(Object.keys(theirs).map(free)).toEqual([true, true, true])
})
