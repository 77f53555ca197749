import { join } from 'node:path'
import { expect, test } from 'vitest'
import { readLabels, updateLabels } from '../../src/report/results/labels.js'
import { project } from '../support/project.js'

const label = (key, passed = true, note) => ({ key, test: `row ${key}`, output: key, passed, note })
const draw = (drawnAt, size) => ({ drawnAt, size, order: ['a', 'b', 'c'], verdicts: '101' })

function conflict(base, ours, theirs) {
  const repo = project()
  const file = join(repo.dir, 'frozen-eval.labels.json')
  const commit = ([labels, samples = []]) => {
    updateLabels(file, () => ({ labels, samples }))
    repo.git('add', '-A')
    repo.git('commit', '-qm', 'label')
  }
  repo.git('init', '-qb', 'main')
  commit(base)
  repo.git('checkout', '-qb', 'other')
  commit(theirs)
  repo.git('checkout', '-q', 'main')
  commit(ours)
  expect(() => repo.git('merge', 'other')).toThrow()
  return { repo, file }
}

test("two people's labels, notes and samples are all kept", async () => {
  const { repo, file } = conflict(
    [[label('a'), label('gone')], [draw('2026-01', 1)]],
    [
      [label('a'), label('b'), label('d', false, 'Rude')],
      [draw('2026-01', 2), draw('2026-03', 1)],
    ],
    [
      [label('a', false), label('c'), label('d', false, 'Late'), label('gone')],
      [draw('2026-01', 3), draw('2026-02', 1)],
    ],
  )
  expect(() => readLabels(file)).toThrow('npx frozen-eval merge')
  expect((await repo.cli(['merge'])).code).toBe(0)
  expect(readLabels(file)).toEqual({
    labels: [label('a', false), label('b'), label('c'), label('d', false, 'Rude\nLate')],
    samples: [draw('2026-01', 3), draw('2026-02', 1), draw('2026-03', 1)],
  })
})

test('two verdicts on one output stay a conflict', async () => {
  const { repo } = conflict([[]], [[label('a')]], [[label('a', false)]])
  const { code, stderr } = await repo.cli(['merge'])
  expect([code, stderr]).toEqual([1, expect.stringContaining('both branches labelled row a')])
})
