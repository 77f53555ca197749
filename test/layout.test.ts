import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { checkout } from './support/project.js'

const layers =
  'cli integrations vitest report metrics judge mocks replay cassette providers dataset stats run'.split(
    ' ',
  )

const imports = readdirSync(`${checkout}/src`, { recursive: true })
  .filter((file) => /\.tsx?$/.test(file) && file !== 'index.ts')
  .flatMap((file) => {
    // Less the text of the files that `init` writes.
    const source = readFileSync(`${checkout}/src/${file}`, 'utf8').replace(
      /^const \w+ = `import [\s\S]*?^`$/gm,
      '',
    )
    const found = source.matchAll(
      /^(?:(?:import|export) [^'\n]*|\} )from '(.+)'$|await import\([^')]*'(.+)'\)/gm,
    )
    return [...found].map(([, named, lazy]) => ({ file, target: named ?? lazy }))
  })
const layerOf = (file) => layers.indexOf(file.split('/')[0])

test('imports point down the layers only', () => {
  const own = imports.filter(({ target }) => target.startsWith('.'))
  expect(own.length).toBeGreaterThan(100)
  expect(
    own.filter(({ file, target }) => layerOf(join(dirname(file), target)) < layerOf(file)),
  ).toEqual([])
})

test('no import leads round in a circle', () => {
  const name = (file) => file.replace(/\.[jt]sx?$/, '')
  const targets = new Map()
  for (const { file, target } of imports.filter(({ target }) => target.startsWith('.'))) {
    const known = targets.get(name(file)) ?? []
    targets.set(name(file), [...known, name(join(dirname(file), target))])
  }
  const [done, circles] = [new Set(), []]
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' → '))
    else if (!done.has(file)) {
      for (const next of targets.get(file) ?? []) visit(next, [...path, file])
      done.add(file)
    }
  }
  for (const file of targets.keys()) visit(file, [])
  expect(circles).toEqual([])
})

test('only src/vitest imports Vitest', () => {
  const users = imports
    .filter(({ target }) => /^vitest\b/.test(target))
    .map(({ file }) => file.split('/')[0])
  expect(new Set(users)).toEqual(new Set(['vitest']))
})
