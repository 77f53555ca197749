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

const apps = {
  'agent.ts': 'export declare function agent(input: string): Promise<string>',
  'router.ts': 'export declare function route(ticket: string, model: string): Promise<string>',
}

test('every TypeScript sample and example compiles against the source', () => {
  // A page's samples share a folder. One that starts with its file's name can be imported by the others.
  const samples = pages.flatMap((page) => {
    const files = { ...apps }
    for (const [i, [, code]] of [...text(page).matchAll(/^```ts\n([\s\S]*?)^```/gm)].entries()) {
      const name = /^\/\/ ([\w.-]+\.ts)\n/.exec(code)?.[1]
      files[name && files[name] === apps[name] ? name : `${i + 1}.ts`] = code
    }
    return Object.entries(files).map(([name, code]) => [join(page.replace(/\W/g, '-'), name), code])
  })
  expect(samples.length).toBeGreaterThan(pages.length + 20)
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
    'tsconfig.json': JSON.stringify(tsconfig),
  })
  const { stdout, status } = spawnSync(join(checkout, 'node_modules/.bin/tsc'), {
    cwd: dir,
    encoding: 'utf8',
  })
  expect([stdout, status]).toEqual(['', 0])
})

test('the page on the command line gives each command as its help does', async () => {
  const modules = await Promise.all(
    under('src/cli/commands', /\.ts$/).map((file) => import(join(checkout, file))),
  )
  const commands = modules.flatMap(Object.values).filter((one) => one.usage)
  const sections = Object.fromEntries(
    text('docs/cli.md')
      .split(/^##+ /m)
      .map((section) => [section.split('\n')[0], section]),
  )
  const flagsIn = (some) => [...new Set(some.match(/--[a-z][\w-]*/g))].sort()
  expect(commands.length).toBeGreaterThanOrEqual(20)
  for (const { usage, flags = {} } of commands) {
    const section = sections[usage.split(' ')[0]]?.replace('(#limits)', sections.Limits) ?? ''
    expect.soft(section).toContain(`\`frozen-eval ${usage}\``)
    expect.soft(flagsIn(section), usage).toEqual(flagsIn(Object.keys(flags).join(' ')))
  }
})

const prose = (page) => text(page).replace(/```[\s\S]*?```/g, '')

/** As GitHub makes them from the headings. */
const anchors = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )

test('every link leads to a page, and to a heading on it', () => {
  const links = pages.flatMap((page) =>
    [
      ...prose(page)
        .replace(/`.*?`/g, '')
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g),
    ].map(([, path, anchor]) => ({ page, to: path ? join(dirname(page), path) : page, anchor })),
  )
  expect(links.map(({ to }) => to)).toContain('docs/cassettes.md')
  const leads = ({ to, anchor }) =>
    existsSync(join(checkout, to)) && (!anchor || anchors(to).includes(anchor))
  expect(links.filter((link) => !leads(link))).toEqual([])
})
