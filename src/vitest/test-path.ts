import { relative, resolve, sep } from 'node:path'

/** Where the Vitest config looks for tests. */
interface Search {
  root: string
  dir?: string
  include: string[]
  projects?: unknown[]
}

/** A path for a new test that the project's Vitest will run; `undefined` if none is sure. */
export async function testPath(name: string): Promise<string | undefined> {
  // Vitest may not be installed yet, or the config may not load.
  const search = await readSearch().catch(() => undefined)
  if (!search || search.projects) return undefined
  const paths = search.include.flatMap((glob) => matching(glob, name) ?? [])
  const path = paths.find((each) => each.endsWith('.ts')) ?? paths[0]
  return path && relative('.', resolve(search.dir ?? search.root, path)).replaceAll(sep, '/')
}

async function readSearch(): Promise<Search | undefined> {
  const { resolveConfig } = await import('vitest/node')
  const resolved: { vitestConfig?: Search; test?: Search } = await resolveConfig({ watch: false })
  return resolved.vitestConfig ?? resolved.test
}

const choose = (options: string[]): string =>
  options.find((each) => ['test', 'ts', 't'].includes(each)) ?? options[0] ?? ''

/** A file called `name` that the glob matches, unless a folder would have to be guessed. */
export function matching(glob: string, name: string): string | undefined {
  const path = glob
    .replace(/[?*]\([^()]*\)/g, '')
    .replace(/[@+]?\(([^()]*)\)/g, (_, list: string) => choose(list.split('|')))
    .replace(/\{([^{}]*)\}/g, (_, list: string) => choose(list.split(',')))
    .replace(/\[(\w+)\]/g, (_, list: string) => choose([...list]))
    .replaceAll('**/', '')
    .replace(/(?<=^|\/)\*+$/, '*.test.ts')
  const named = path.replace(/\*(?=[^/]*$)/, name)
  return named !== path && /^[^*?![{]*\.m?[jt]sx?$/.test(named) ? named : undefined
}
