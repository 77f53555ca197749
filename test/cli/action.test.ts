import { execFile } from 'node:child_process'
import { chmodSync, readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { parse } from 'yaml'
import { checkout, installedPackage } from '../support/project.js'
import { serve } from '../support/server.js'
import { app, recordedSuite } from '../support/suite.js'

const action = parse(readFileSync(`${checkout}/action.yml`, 'utf8'))

/** The issue comment routes of GitHub's REST API. */
async function github(comments = []) {
  const server = await serve(({ method, url, headers, json }, res) => {
    const { pathname, searchParams } = new URL(url, 'http://localhost')
    const refuse = (status, message) => res.writeHead(status).end(JSON.stringify({ message }))
    if (!headers['user-agent'] || pathname === '/user')
      return refuse(403, 'Resource not accessible by integration')
    if (method === 'GET') {
      const size = Math.min(100, Number(searchParams.get('per_page') ?? 30))
      return comments.slice((Number(searchParams.get('page') ?? 1) - 1) * size).slice(0, size)
    }
    if (headers.authorization !== 'Bearer write')
      return refuse(403, 'Resource not accessible by integration')
    if (json.body.length > 65_536) return refuse(422, 'Validation Failed')
    if (method === 'PATCH')
      return Object.assign(
        comments.find(({ id }) => pathname === `/repos/o/r/issues/comments/${id}`),
        json,
      )
    if (pathname !== '/repos/o/r/issues/7/comments') return refuse(404, 'Not Found')
    res.statusCode = 201
    return comments[
      comments.push({
        id: comments.length + 1,
        user: { login: 'github-actions[bot]', type: 'Bot' },
        ...json,
      }) - 1
    ]
  })
  return { ...server, comments }
}

/** Runs the action's steps as the runner would. */
async function runAction(repo, api, given) {
  const bin = 'node_modules/.bin/frozen-eval'
  repo.write({
    'event.json': '{"pull_request":{"number":7}}',
    summary: '',
    outputs: '',
    [bin]: `#!/bin/sh\nexec node "${installedPackage()}/dist/cli.js" "$@"\n`,
  })
  chmodSync(`${repo.dir}/${bin}`, 0o755)
  const defaults = Object.fromEntries(
    Object.entries(action.inputs).map(([name, input]) => [name, input.default]),
  )
  const inputs = { ...defaults, base: 'main', token: 'write', ...given }
  const steps = {}
  const filled = (text) =>
    text.replace(
      /\$\{\{ (?:inputs\.(\S+)|steps\.(\w+)\.outputs\.(\S+)) \}\}/,
      (_, name, id, output) => (name ? inputs[name] : (steps[id]?.[output] ?? '')),
    )
  const runner = {
    ...Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !name.startsWith('VITEST')),
    ),
    ...repo.server.offline,
    CI: 'true',
    GITHUB_API_URL: api.url,
    GITHUB_REPOSITORY: 'o/r',
    GITHUB_WORKSPACE: repo.dir,
    GITHUB_EVENT_PATH: 'event.json',
    GITHUB_STEP_SUMMARY: 'summary',
    GITHUB_OUTPUT: 'outputs',
    RUNNER_TEMP: repo.dir,
  }
  let last
  let artifact
  for (const step of action.runs.steps) {
    if (step.uses) {
      if (!filled(step.if)) continue
      artifact = {
        name: filled(step.with.name),
        page: readFileSync(filled(step.with.path), 'utf8'),
      }
      steps[step.id] = { 'artifact-url': `${api.url}/artifacts/1` }
      continue
    }
    repo.write({ outputs: '' })
    const env = {
      ...runner,
      ...Object.fromEntries(Object.entries(step.env).map(([name, text]) => [name, filled(text)])),
    }
    last = await new Promise((done) =>
      execFile(
        'bash',
        ['-eo', 'pipefail', '-c', step.run],
        { cwd: repo.dir, env },
        (error, stdout, stderr) => done({ code: error?.code ?? 0, output: stdout + stderr }),
      ),
    )
    steps[step.id] = Object.fromEntries(
      repo
        .read('outputs')
        .split('\n')
        .map((line) => line.split('=')),
    )
  }
  return { ...last, artifact, summary: repo.read('summary') }
}

test("one comment is kept up to date, past a page of others and a person's copy of the marker", async () => {
  const repo = await recordedSuite()
  const body = '<!-- frozen-eval: -->\nnot ours'
  const api = await github(
    Array.from({ length: 130 }, (_, i) => ({
      id: i + 1,
      body: i ? 'hello' : body,
      user: { login: 'someone', type: 'User' },
    })),
  )
  const green = await runAction(repo, api, {
    args: '--partial --allow cost --results .frozen-eval/results.json',
  })
  expect([green.code, green.summary], green.output).toEqual([0, expect.stringContaining('✅')])
  expect(green.artifact).toEqual({
    name: 'frozen-eval-report',
    page: expect.stringMatching(/^<!doctype html>/i),
  })
  expect(api.comments[130].body).toContain(`(<${api.url}/artifacts/1>)`)

  repo.write({ 'agent.ts': app('A change that was not recorded.') })
  const red = await runAction(repo, api)
  expect(red.code).toBe(1)
  expect(red.output).toMatch(
    /^::error title=a.test.ts > asks a,file=a.test.ts\S*::.*No recording matches.*%0A/m,
  )
  expect([api.comments.length, api.comments[0].body, api.comments[130].body]).toEqual([
    131,
    body,
    expect.stringContaining('❌'),
  ])

  expect((await runAction(repo, api, { base: '$(touch hacked)', 'test-command': '' })).code).toBe(2)
  expect(api.comments[130].body).toContain('could not run')
  expect(readdirSync(repo.dir)).not.toContain('hacked')

  const mistyped = { args: '--max-cots=1', 'test-command': '', artifact: '' }
  expect((await runAction(repo, api, mistyped)).code).toBe(2)
  expect(api.comments[130].body).toContain('Unknown option')
})

test("a fork's read-only token costs only the comment, and a failed test command fails the job", async () => {
  const [repo, api] = [await recordedSuite(), await github()]
  expect(await runAction(repo, api, { token: 'read', artifact: '' })).toMatchObject({
    code: 0,
    output: expect.stringMatching(/::warning.*read-only/),
    summary: expect.stringContaining('passed'),
  })
  expect(
    (await runAction(repo, api, { 'test-command': 'npx vitest run; exit 3', artifact: '' })).code,
  ).toBe(3)
})

test("a long comment is cut to fit, and a model's text stays text", async () => {
  const nasty = '\n::error::x ##[error]y <img src=x> @someone [a](http://b) | `c` \u001b[2J'
  const repo = await recordedSuite({
    'c.test.ts': `import { test } from 'vitest'
      test.for(Array.from({ length: 300 }, (_, i) => i))('row %i', () => { throw new Error(${JSON.stringify(nasty.repeat(9))}) })`,
  })
  const api = await github()
  const { code, output } = await runAction(repo, api, { 'test-command': '', artifact: '' })
  const [{ body }] = api.comments
  expect([code, body]).toEqual([1, expect.stringMatching(/And \d+ more/)])
  expect(body).not.toMatch(/<img|@someone|\]\(|`c`/)
  expect(output).not.toMatch(/^\s*::error::x|^(?!::).*##\[/m)
  expect(output).not.toContain('\u001b[2J')
})

test('the example workflows give the action only inputs that it has', () => {
  const files = readdirSync(`${checkout}/examples/ci`).filter((name) => name.endsWith('.yml'))
  const steps = files.flatMap((name) =>
    Object.values(parse(readFileSync(`${checkout}/examples/ci/${name}`, 'utf8')).jobs).flatMap(
      (job) => job.steps,
    ),
  )
  const ours = steps.filter(({ uses }) => uses?.includes('frozen-eval'))
  expect(ours).toHaveLength(2)
  expect(Object.keys(action.inputs)).toEqual(
    expect.arrayContaining(ours.flatMap((step) => Object.keys(step.with ?? {}))),
  )
})

test("the workflow that records gives its secrets only to the repository's own, labelled commit", () => {
  const { on, jobs } = parse(readFileSync(`${checkout}/examples/ci/record.yml`, 'utf8'))
  expect(on).toEqual({ pull_request: { types: ['labeled'] } })
  const trusted = Object.values(jobs).filter((job) => /secrets\.[A-Z]/.test(JSON.stringify(job)))
  expect(trusted).toHaveLength(1)
  const [{ if: condition, steps }] = trusted
  expect(condition).toContain(
    '&& github.event.pull_request.head.repo.full_name == github.repository',
  )
  expect(steps[0].with).toMatchObject({
    ref: expect.stringContaining('pull_request.head.sha'),
    'persist-credentials': false,
  })
  const scripts = Object.values(jobs).flatMap((job) => job.steps.map(({ run = '' }) => run))
  expect(scripts.join()).not.toContain('{{')
})
