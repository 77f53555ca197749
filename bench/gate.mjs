// `gate` and `report` on 10,000 tests against 1,000, each test with a committed cassette.
import { execFileSync, spawnSync } from 'node:child_process'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { inTurn, median, ratio, root, scratch } from './measure.mjs'

const fixture = join(root, 'fixtures/format-1')
const results = JSON.parse(readFileSync(join(fixture, 'results.json'), 'utf8'))
const sample = results.tests.find(({ titles }) => titles[0] === 'agent')
const folder = join(fixture, '__cassettes__/suite.test.ts')
const cassette = readFileSync(
  join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('agent-')),
  ),
  'utf8',
)

function repository(size) {
  const dir = scratch()
  const tests = Array.from({ length: size }, (_, i) => {
    const file = `f${i % 100}.test.ts`
    const path = `__cassettes__/${file}/case-${i}-00000000.json`
    mkdirSync(join(dir, path, '..'), { recursive: true })
    writeFileSync(join(dir, path), cassette.replace('"test": "agent"', `"test": "case ${i}"`))
    return {
      ...sample,
      id: `${file} ${i}`,
      file,
      titles: [`case ${i}`],
      runs: [{ ...sample.runs[0], cassette: path }],
    }
  })
  const git = (...args) =>
    execFileSync(
      'git',
      ['-c', 'user.name=b', '-c', 'user.email=b@example.com', '-c', 'gc.auto=0', ...args],
      { cwd: dir },
    )
  git('init', '-qb', 'main')
  git('add', '-A')
  git('commit', '-qm', 'base')
  mkdirSync(join(dir, '.frozen-eval'))
  writeFileSync(
    join(dir, '.frozen-eval/results.json'),
    JSON.stringify({ ...results, files: [], tests }),
  )
  return dir
}

const peak =
  "data:text/javascript,process.on('exit',()=>console.error('peak',process.resourceUsage().maxRSS))"

function run(cwd, command) {
  const start = performance.now()
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', peak, join(root, 'dist/cli.js'), command, '--base', 'main'],
    { cwd, encoding: 'utf8' },
  )
  if (status !== 0) throw new Error(`${command} failed: ${stderr}`)
  return { ms: performance.now() - start, mb: Number(/peak (\d+)/.exec(stderr)[1]) / 1024 }
}

const [small, large] = [1000, 10_000].map(repository)
for (const command of ['gate', 'report']) {
  const samples = await inTurn({
    small: () => run(small, command),
    large: () => run(large, command),
  })
  const of = (size, field) => median(samples[size].map((one) => one[field]))
  console.log(
    `${command} on 10,000 tests: ${ratio(of('large', 'ms'), of('small', 'ms'))} the time of 1,000 (${(of('large', 'ms') / 1000).toFixed(1)} s), ${Math.round(of('large', 'mb'))} MB`,
  )
}
