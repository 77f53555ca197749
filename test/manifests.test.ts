import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { checkout } from './support/project.js'

const read = (path) => JSON.parse(readFileSync(join(checkout, path), 'utf8'))
const [ours, forTests] = ['.', 'test-packages'].map(
  (folder) => read(`${folder}/package-lock.json`).packages,
)

test('an install from git fetches no peer, and only the tools of the build', () => {
  const { devDependencies, peerDependencies } = read('package.json')
  expect(Object.keys(devDependencies)).toEqual([
    '@types/node',
    'marked',
    'preact',
    'rolldown',
    'typescript',
    'zod',
  ])
  expect(Object.keys(peerDependencies).filter((name) => ours[`node_modules/${name}`])).toEqual([])
})

test('what both manifests name has one version, since tests see the root’s copy', () => {
  const both = Object.keys(forTests[''].dependencies)
    .map((name) => `node_modules/${name}`)
    .filter((path) => ours[path])
  const versions = (lock) => both.map((path) => [path, lock[path].version])
  expect(both).toContain('node_modules/zod')
  expect(versions(forTests)).toEqual(versions(ours))
})

test('the lock files name no registry', () => {
  expect([ours, forTests].flatMap(Object.values).filter(({ resolved }) => resolved)).toEqual([])
})
