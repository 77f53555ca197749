import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { checkout } from './support/project.js'

const layers =
  'cli integrations vitest report metrics judge mocks replay cassette providers dataset stats run'.split(
    ' ',
  )

const imports = readdirSync(`${checkout}/src`, { recursive: true })
  .filter((file) => file.endsWith('.ts') && file !== 'index.ts')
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

test('only src/vitest imports Vitest', () => {
  const users = imports
    .filter(({ target }) => /^vitest\b/.test(target))
    .map(({ file }) => file.split('/')[0])
  expect(new Set(users)).toEqual(new Set(['vitest']))
})
