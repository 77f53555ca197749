import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { checkout, project } from './support/project.js'

const under = (folder, pattern) =>
  readdirSync(join(checkout, folder), { recursive: true })
    .filter((file) => pattern.test(file) && !file.includes('node_modules'))
    .map((file) => join(folder, file))
const pages = ['README.md', ...under('docs', /\.md$/), ...under('examples', /\.md$/)]
const text = (page) => readFileSync(join(checkout, page), 'utf8')

test('every TypeScript sample and example compiles against the source', () => {
  const samples = pages.flatMap((page) =>
    [...text(page).matchAll(/^```ts\n([\s\S]*?)^```/gm)].map(([, code], i) => [
      `${page.replace(/\W/g, '-')}-${i + 1}.ts`,
      code,
    ]),
  )
  expect(samples.length).toBeGreaterThan(20)
  const { exports } = JSON.parse(text('package.json'))
  const paths = Object.entries(exports)
    .filter(([, target]) => target.types)
    .map(([entry, { types }]) => [
      join('frozen-eval', entry),
      [join(checkout, types.replace('dist/types', 'src').replace('.d.ts', '.ts'))],
    ])
  const tsconfig = {
    extends: join(checkout, 'tsconfig.json'),
    compilerOptions: {
      rootDir: checkout,
      noUncheckedIndexedAccess: false,
      paths: Object.fromEntries(paths),
    },
    include: ['.', join(checkout, 'examples')],
  }
  const { dir } = project({
    ...Object.fromEntries(samples),
    'agent.ts': 'export declare function agent(input: string): Promise<string>',
    'tsconfig.json': JSON.stringify(tsconfig),
  })
  const { stdout, status } = spawnSync(join(checkout, 'node_modules/.bin/tsc'), {
    cwd: dir,
    encoding: 'utf8',
  })
  expect([stdout, status]).toEqual(['', 0])
})

test('every link between pages leads somewhere', () => {
  const links = pages.flatMap((page) =>
    [
      ...text(page)
        .replace(/```[\s\S]*?```|`.*?`/g, '')
        .matchAll(/\]\((?!https?:)([^)#]+)/g),
    ].map(([, link]) => join(dirname(page), link)),
  )
  expect(links).toContain('docs/cassettes.md')
  expect(links.filter((link) => !existsSync(join(checkout, link)))).toEqual([])
})
