import { expect, test, vi } from 'vitest'
import { forkPoint } from '../../src/report/compare/fork-point.js'
import { project } from '../support/project.js'

test('the base is where the work left it: on a branch, a re-run, a merge queue and a push', ({
  onTestFinished,
}) => {
  onTestFinished(() => void vi.unstubAllEnvs())
  const repo = project()
  const git = (...args) => repo.git(...args).trim()
  const commit = (name) =>
    [git('commit', '--allow-empty', '-qm', name), git('rev-parse', 'HEAD')][1]
  const merge = (ref) => [git('merge', '--no-ff', '-qm', 'merge', ref), git('rev-parse', 'HEAD')][1]
  const base = (event = {}) => {
    repo.write({ 'event.json': JSON.stringify(event) })
    vi.stubEnv('GITHUB_EVENT_PATH', `${repo.dir}/event.json`)
    return forkPoint(repo.dir, 'main', git('rev-parse', 'main')).commit
  }
  git('init', '-qb', 'main')
  const cut = commit('cut')
  git('checkout', '-qb', 'feature')
  commit('feature')
  git('checkout', '-q', 'main')
  const [merged, second, third] = ['merged', 'second', 'third'].map(commit)
  expect(base()).toBe(third)
  expect(base({ ref: 'refs/heads/main', before: merged, after: third })).toBe(merged)
  expect(base({ ref: 'refs/heads/main', before: '0'.repeat(40), after: third })).toBe(second)
  git('checkout', '-q', second)
  expect(base({ ref: 'refs/heads/main', before: merged, after: second })).toBe(merged)

  git('checkout', '-q', 'feature')
  expect(base()).toBe(cut)
  git('checkout', '-q', merged)
  merge('feature')
  expect(base({ pull_request: { base: { sha: cut } } })).toBe(merged)

  git('checkout', '-q', third)
  const ahead = commit('ahead in the queue')
  merge('feature')
  expect(base({ merge_group: { base_ref: 'refs/heads/main', base_sha: ahead } })).toBe(ahead)

  git('checkout', '-q', '--orphan', 'apart')
  commit('apart')
  expect(forkPoint(repo.dir, 'main', third)).toEqual({
    commit: third,
    note: expect.stringContaining('fetch-depth'),
  })
})

test('a push is not compared with itself in a shallow clone', ({ onTestFinished }) => {
  onTestFinished(() => void vi.unstubAllEnvs())
  const repo = project()
  repo.git('init', '-qb', 'main')
  const [before, , after] = ['before', 'harm', 'after'].map((name) => {
    repo.git('commit', '--allow-empty', '-qm', name)
    return repo.git('rev-parse', 'HEAD').trim()
  })
  repo.git('clone', '-q', '--depth=2', `file://${repo.dir}`, 'shallow')
  repo.write({ 'event.json': JSON.stringify({ ref: 'refs/heads/main', before, after }) })
  vi.stubEnv('GITHUB_EVENT_PATH', `${repo.dir}/event.json`)
  expect(() => forkPoint(`${repo.dir}/shallow`, 'main', after)).toThrow('fetch-depth: 0')
})
